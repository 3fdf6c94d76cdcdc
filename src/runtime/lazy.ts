/** Loads something when it is first asked for. Give it a `require` of a literal path, which bundlers follow. */
export function lazy<T>(load: () => T): () => T {
  let loaded: T | undefined;
  return () => (loaded ??= load());
}
