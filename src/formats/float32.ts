/** The decimal that a 32-bit float stands for: 19.99, and not 19.989999771118164. A whole number keeps its digits. */
export function decimalOf(float: number): number {
  // Any decimal of up to six digits survives as a float, and nine tell every float from its neighbours.
  for (let digits = 6; digits <= 9 && float !== 0; digits++) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
    if (Number.isSafeInteger(float)) break;
  }
  return float;
}
