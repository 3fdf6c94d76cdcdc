import type { RouteTable } from '../routing/route-table';
import type { TemplateSegment } from '../routing/route-template';

/** A variable's text. A wildcard that stands for a list has one for each segment. */
export type VariableText = string | readonly string[];

/** A route, as far as its paths go. */
export interface Template {
  readonly segments: readonly TemplateSegment[];
}

const escapeByte = (char: string): string => `%${char.charCodeAt(0).toString(16).toUpperCase()}`;

const escaping =
  (more: RegExp) =>
  (text: string): string =>
    encodeURIComponent(text).replace(/%..|./g, (unit) =>
      unit.length === 1 && more.test(unit) ? escapeByte(unit) : unit,
    );

/**
 * The server splits and compares a path before it unescapes it, so an escaped character is never a separator, part of
 * a literal, or the dot of a format's suffix. The plainest spelling that is read back rightly is used.
 */
const SPELLINGS = [escaping(/\./), escaping(/[^a-z0-9]/i), escaping(/./)];

function spell({ segments }: Template, texts: readonly VariableText[], escape: (text: string) => string): string {
  const rest = [...texts];
  const parts = segments.flatMap((segment) => {
    if (segment.kind === 'literal') return segment.text;
    if (segment.kind === 'variables') {
      return segment.literals.reduce((text, literal) => text + escape(rest.shift() as string) + literal);
    }
    const text = rest.shift()!;
    if (typeof text !== 'string') return text.map(escape);
    // A path with an empty or a dot segment is not kept, so there the slashes are escaped too.
    return /(?:^|\/)\.{0,2}(?:\/|$)/.test(text) ? escape(text) : text.split('/').map(escape);
  });
  return `/${parts.join('/')}`;
}

/** What `fetch` makes of a path. Where it unescapes dots, as older Chromium does, a last slash rules a suffix out. */
function asSent(path: string): string {
  const { pathname } = new URL(`http://host${path}`);
  return /%2E[^/]*$/.test(path) && !/%2E|\/$/.test(pathname) ? `${pathname}/` : pathname;
}

function readsBack(sent: VariableText, seen: VariableText): boolean {
  try {
    const texts = [seen].flat().map(decodeURIComponent);
    return typeof sent === 'string' ? texts.join('/') === sent : JSON.stringify(texts) === JSON.stringify(sent);
  } catch {
    // A separator such as `2` was found inside an escape such as `%20`.
    return false;
  }
}

/** A path that `table` gives to this template with these texts, in the order of its variables, if there is one. */
export function pathFor<T extends Template>(
  template: T,
  texts: readonly VariableText[],
  table: RouteTable<T>,
): string | undefined {
  for (const escape of SPELLINGS) {
    const path = asSent(spell(template, texts, escape));
    const [match] = table.match(path);
    if (match?.route === template && texts.every((text, at) => readsBack(text, match.values[at]!))) return path;
  }
  return undefined;
}
