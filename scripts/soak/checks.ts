/** Prints a finding. One that fails makes the run fail. */
export function check(passed: boolean, finding: string, details: Iterable<[string, number]> = []): void {
  console.log(`${passed ? 'ok  ' : 'FAIL'} ${finding}`);
  if (passed) return;
  process.exitCode = 1;
  for (const [detail, times] of details) console.log(`       ${times} x ${detail}`);
}
