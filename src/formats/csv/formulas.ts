const FORMULA = /^'*(?:[\t\r]|\s*[=+\-@＝＋－＠])/;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;

/** Puts an apostrophe before text that a spreadsheet would run. A number is harmless, and stays a number. */
export const neutralise = (text: string): string => (FORMULA.test(text) && !NUMBER.test(text) ? `'${text}` : text);

/** Undoes {@link neutralise}, so that an export can be imported again. */
export const restore = (text: string): string =>
  text.startsWith("'") && neutralise(text.slice(1)) === text ? text.slice(1) : text;
