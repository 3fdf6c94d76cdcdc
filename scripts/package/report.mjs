let [passed, failed] = [0, 0];

/** Runs one check and prints its outcome. Gives what the check gave, or `undefined` if it failed. */
export async function check(name, body) {
  const start = Date.now();
  const line = (outcome) => console.log(`${outcome} ${name} (${((Date.now() - start) / 1000).toFixed(1)} s)`);
  try {
    const result = await body();
    passed++;
    line('ok  ');
    return result ?? true;
  } catch (error) {
    failed++;
    line('FAIL');
    console.log(String(error.message).replace(/^/gm, '     '));
    return undefined;
  }
}

export function finish() {
  console.log(`package: ${passed} passed, ${failed} failed`);
  process.exitCode = failed > 0 ? 1 : 0;
}
