// Which charset a form's or a query's text is in.
import { isUtf8 } from 'node:buffer';
import { isCharset, isUtf8Label, utf8Or } from '../text/charset';

/** A browser fills a hidden field of this name with the charset that it has sent the form in. */
export const CHARSET_FIELD = '_charset_';

export const isUnicode = (label: string): boolean => /^(?:utf|ucs|unicode)/i.test(label);

const isLegacy = (name: string | undefined): name is string =>
  name !== undefined && isCharset(name) && !isUnicode(name);

/** What is said of a form's charset, the strongest first. */
export interface CharsetClues {
  /** The `_charset_` field. */
  readonly declared: string | undefined;
  /** A field called `charset`. It may mean something else, so it does not count for a form that is UTF-8. */
  readonly field: string | undefined;
  /** The `charset` option. */
  readonly option: string | undefined;
}

/**
 * The charset of a form's text, if that is not Unicode. A script sends UTF-8 whatever the page's `_charset_` says, so
 * text that is plainly UTF-8 is that.
 */
export function legacyCharsetOf({ declared, field, option }: CharsetClues, bytesOf: () => Buffer): string | undefined {
  if (declared !== undefined && !isUnicode(declared)) return utf8Or(declared, bytesOf());
  if (isLegacy(field) && !isUtf8(bytesOf())) return field;
  if (declared !== undefined || (field !== undefined && isUtf8Label(field))) return undefined;
  return isLegacy(option) ? utf8Or(option, bytesOf()) : undefined;
}

const DECLARED = /(?:^|&)_charset_=([\w.-]+)/;
const FIELD = /(?:^|&)charset=([\w.-]+)/;

/** The clues in urlencoded text. */
export function cluesIn(text: string, option: string | undefined): CharsetClues {
  const hasAny = text.includes('charset');
  return {
    declared: hasAny ? DECLARED.exec(text)?.[1] : undefined,
    field: hasAny ? FIELD.exec(text)?.[1] : undefined,
    option,
  };
}
