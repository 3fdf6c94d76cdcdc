const ENTITIES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#9;',
  '\n': '&#10;',
  '\r': '&#13;',
};

// XML 1.0 cannot hold most control characters or half a surrogate pair, not even as references. They become U+FFFD.
const FORBIDDEN = String.raw`\0-\x08\x0B\x0C\x0E-\x1F\uD800-\uDFFF\uFFFE\uFFFF`;
const SUSPECT = new RegExp(String.raw`[&<>"\t\n\r${FORBIDDEN}]`);
const IN_TEXT = new RegExp(String.raw`[&<>\r${FORBIDDEN}]`, 'gu');
const IN_ATTRIBUTE = new RegExp(String.raw`[&<>"\t\n\r${FORBIDDEN}]`, 'gu');
const NOT_XML = new RegExp(`[${FORBIDDEN}]`, 'u');
/** It finds whole surrogate pairs too, but is much quicker. */
const MAYBE_NOT_XML = new RegExp(`[${FORBIDDEN}]`);

/** The place of the first character that no XML document can hold, or -1. */
export const indexOfForbidden = (text: string): number => (MAYBE_NOT_XML.test(text) ? text.search(NOT_XML) : -1);

const replacement = (char: string): string => ENTITIES[char] ?? '\uFFFD';

/** Makes any string safe as an element's text, in XML or HTML. */
export const escapeText = (text: string): string => (SUSPECT.test(text) ? text.replace(IN_TEXT, replacement) : text);

/** Makes any string safe between double quotes, in XML or HTML. */
export const escapeAttribute = (text: string): string =>
  SUSPECT.test(text) ? text.replace(IN_ATTRIBUTE, replacement) : text;
