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
const WESTERN = new RegExp(
  String.raw`^(?:(.)\1*|${PREFIX}?${WORD}(?:[\x99\xAE\xB0\xB2\xB3\xB5]${WORD})?${SUFFIX}?)?$`,
  's',
);
/** A capital with an accent after a small letter, or a word with no ASCII in it that starts with one, but for Þ. */
const MISSPELT = new RegExp(
  String.raw`[${LOWER}](?<!\xDF)[${UPPER}]|[${UPPER}]{2}[${LOWER}](?<!\xDF)|^[\xC0-\xDD][\x80-\xFF]$|^[\x80-\xBF][\xC0-\xFF]{1,2}[\x80-\xBF]?$|[\xC0-\xFF]{4}|^[\x80-\xFF]{4,}$`,
);
/** Quotes, dashes and the like stand beside words. Next to each other or before a capital, they are half a character. */
const CROWDED =
  /[\x82\x83\x88-\x90\x95\x98-\x9F][\x81-\x9F]|[\x81\x83\x88\x8D\x8F\x90\x98\x9D]|^(?:[\x81-\x9F][@-~]){2,}$/;
const SEPARATORS = new RegExp(String.raw`[${PUNCTUATION}]|(?<![\x80-\xFF])[@[-\x60{-~]`);
/** GBK, Big5, Shift JIS and the EUC charsets write a character as two bytes, of which the first is not ASCII. */
const PAIRED = /^(?:[@-~]|[\x81-\xFE][@-\xFE])+$/;

/** A word of the file that is looked at, and how much of the file is. */
const [LONGEST, SAMPLE] = [64, 5000];

/** Whether a run of letters and signs is no Western word, and could be one of an Asian charset. */
function isAsian(word: string): boolean {
  if (!PAIRED.test(word) && !/^[\xA6-\xDF]{4,}$/.test(word)) return false;
  return CROWDED.test(word) || word.split(SEPARATORS).some((part) => !WESTERN.test(part) || MISSPELT.test(part));
}

const beyondAscii = (text: string): number => text.replace(/[^\x80-\xFF]+/g, '').length;

/** Western words are mostly ASCII. Whole words beyond it are Cyrillic, Greek or the like, and only the app knows which. */
function isWestern(text: string): boolean {
  let [all, foreign, words] = [0, 0, 0];
  for (const [word] of text.matchAll(/[@-~\x80-\xFF]+/g)) {
    const size = beyondAscii(word);
    if (size === 0) continue;
    all += size;
    foreign +=
      word.length <= LONGEST && isAsian(word)
        ? size
        : (word.match(/[\x80-\xFF]{16,}|[\xC0-\xFF]{4,}/g)?.join('').length ?? 0);
    if (++words === SAMPLE) break;
  }
  return foreign * 2 <= all;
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
