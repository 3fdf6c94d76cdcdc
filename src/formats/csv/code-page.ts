// Excel on Windows saves CSV in the system's code page, and nothing labels it.
import { refusal } from '../../errors/http-error';
import { LIKELY_IN_UTF8 } from '../text/charset';

// Bytes of windows-1252, as Latin-1 shows them.
const UPPER = String.raw`\x8A\x8C\x8E\x9F\xC0-\xD6\xD8-\xDE`;
const LOWER = String.raw`\x9A\x9C\x9E\xDF-\xF6\xF8-\xFF`;
const WORD = `[A-Za-z${UPPER}${LOWER}]+`;
/** Quotes, dashes, bullets, the ellipsis, no-break spaces and the times sign. */
const PUNCTUATION = String.raw`\x82\x84\x85\x8B\x91-\x97\x9B\xA0\xAB\xAD\xB4\xB7\xBB\xD7`;
/** Currencies, ¡ ¿ § © ° ± µ and fractions; and ™ ® © ° º ª, powers, currencies and daggers. */
const PREFIX = String.raw`[\x80\xA3\xA1\xBF\xA7\xA9\xB0\xB1\xB5\xBA\xAA\xBC-\xBE]`;
const SUFFIX = String.raw`[\x99\xAE\xA9\xB0\xBA\xAA\xB2\xB3\xB9\x80\xA3\xA5\x86\x87\xBC-\xBE]`;
const WESTERN = new RegExp(String.raw`^(?:${PREFIX}?${WORD}(?:[\x99\xAE\xB0\xB2\xB3\xB5]${WORD})?${SUFFIX}?|.?)$`);
const MISSPELT = new RegExp(
  [
    // Capitals in the wrong place. ß has no capital.
    String.raw`[${LOWER}](?<!\xDF)[${UPPER}]|[${UPPER}]{2}[${LOWER}](?<!\xDF)`,
    // No ASCII at all, but for Icelandic's short words.
    String.raw`^[\x80-\xDD][\x80-\xFF]{1,2}$|^[\x80-\xFF]{4,}$`,
  ].join('|'),
);
/** A row of one sign, of currencies or of trade marks, or the usual accented letters by themselves. */
const ORNAMENT = /^(?:(.)\1+|[\x80\xA3\xA5]+|[\x99\xA9\xAE]+|[äöüß]+|[åäö]+|[æøå]+|[éèàçñ]{2,3})$/i;
/** Shift JIS starts its characters with what are quotes, dashes and unused bytes here. */
const JAPANESE = /^[@-~]*(?:[\x81-\x9F][@-\xFC]){2}|[\x81\x83\x88\x8D\x8F\x90\x98\x9D]/;
/** `“I’m`, `A–B–C` and `Šiška` only look like it. */
const LOOKALIKE =
  /^(?:[\x84\x91\x93][A-Z]\x92[a-z\xC0-\xFF]+[\x85\x92-\x94]?|[A-Za-z\x95\x96]+|[A-Z\x8A\x8E]?[a-z\x9A\x9E\xE0-\xFF]+)$/;
const SEPARATORS = new RegExp(String.raw`[${PUNCTUATION}]|(?<![\x80-\xFF])[@[-\x60{-~]`);
/** GBK, Big5, Shift JIS and the EUC charsets write a character as two bytes, of which the first is not ASCII. */
const PAIRED = /^(?:[@-~]|[\x81-\xFE][@-\xFE])+$/;
/** A soft hyphen stands inside a word. In Big5 it starts a character. */
const BIG5 = /^\xAD[\x80-\xFF]/;
/** Cyrillic, Greek and their like have no ASCII in their words. */
const OTHER_SCRIPT = /[\xA1-\xFF]{5,}|[\xC0-\xFF]{4,}/g;

/** How much of a word is looked at, and how many words are. */
const [LONGEST, SAMPLE] = [64, 5000];

const beyondAscii = (text: string): number => text.replace(/[^\x80-\xFF]+/g, '').length;

/** How far a run of letters and signs speaks for windows-1252, or against it if this is negative. */
function weightOf(word: string): number {
  const size = beyondAscii(word);
  if (ORNAMENT.test(word)) return 1;
  const isPaired = PAIRED.test(word);
  const isOdd = (part: string): boolean => !ORNAMENT.test(part) && (!WESTERN.test(part) || MISSPELT.test(part));
  const isAsian = BIG5.test(word) || (JAPANESE.test(word) && !LOOKALIKE.test(word));
  if (isPaired && (isAsian || word.split(SEPARATORS).some(isOdd))) return -size;
  const foreign = word.match(OTHER_SCRIPT)?.join('').length ?? 0;
  // A word that is no text in an Asian charset tells more than one that may be either.
  return foreign > 0 ? size - 2 * foreign : isPaired ? size / 2 : size;
}

/** Which other charset it would be, only the app knows. */
function isWestern(text: string): boolean {
  let [weight, words] = [0, 0];
  for (const [word] of text.matchAll(/[@-~\x80-\xFF]+/g)) {
    const first = word.search(/[\x80-\xFF]/);
    if (first < 0) continue;
    weight += weightOf(word.slice(Math.max(0, first - 1), first + LONGEST));
    if (++words === SAMPLE) break;
  }
  return weight >= 0;
}

/**
 * For bytes that are not UTF-8: windows-1252, if it can be that. A file that is mostly UTF-8 is damaged UTF-8, and is left to be refused: as
 * windows-1252, each of its accents would become two wrong letters.
 */
export function guessCodePage(bytes: Buffer): string | undefined {
  // Windows labels a CSV file as it does a workbook.
  if (['d0cf11e0', '504b0304'].includes(bytes.toString('hex', 0, 4))) {
    throw refusal('UnsupportedMediaType', 'The file is a workbook or an archive, and no CSV. Save it as CSV');
  }
  const text = bytes.toString();
  if ((text.match(LIKELY_IN_UTF8)?.length ?? 0) >= text.split('\uFFFD').length - 1) return undefined;
  return isWestern(bytes.toString('latin1')) ? 'windows-1252' : undefined;
}
