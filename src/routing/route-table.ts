import type { TemplateSegment } from './route-template';

/** A route that matches a path. */
export interface RouteMatch<T> {
  readonly route: T;
  /** For each variable in order, its text as it stands in the URL. A wildcard's is its segments. */
  readonly values: readonly (string | readonly string[])[];
  /** Lower is more specific, segment by segment. */
  readonly ranks: readonly number[];
  /** Its literals beside variables. They settle a tie of ranks, so that the order of declaration never does. */
  readonly spelling: string;
}

/** A segment with literals and variables ranks between a literal and a bare variable, by the length of its literals. */
const [LITERAL, VARIABLE, WILDCARD] = [0, 1, 2];

interface Pattern<T> {
  readonly literals: readonly string[];
  readonly rank: number;
  readonly node: TableNode<T>;
}

/** Splits a segment at the pattern's literals, from the right, so that `{Name}.{Ext}` takes `a.b.txt` as `a.b`, `txt`. */
function splitAt(segment: string, lower: string, literals: readonly string[]): string[] | undefined {
  if (literals.length === 2 && literals[0] === '' && literals[1] === '') return [segment];
  const start = literals[0]!.length;
  let end = segment.length - literals.at(-1)!.length;
  const values: string[] = [];
  for (const literal of literals.slice(1, -1).reverse()) {
    const at = lower.lastIndexOf(literal, end - literal.length - 1);
    if (at <= start) return undefined;
    values.unshift(segment.slice(at + literal.length, end));
    end = at;
  }
  return end > start ? [segment.slice(start, end), ...values] : undefined;
}

class TableNode<T> {
  constructor(readonly spelling = '') {}

  readonly routes: T[] = [];
  readonly literals = new Map<string, TableNode<T>>();
  /** By their first and last literal, so that a segment is tried only against those that can fit. */
  readonly patterns = new Map<string, Pattern<T>[]>();
  /** The lengths of those two literals. */
  readonly ends = new Map<string, readonly [number, number]>();
  wildcard: TableNode<T> | undefined;

  child(segment: TemplateSegment): TableNode<T> {
    if (segment.kind === 'wildcard') return (this.wildcard ??= new TableNode(this.spelling));
    if (segment.kind === 'literal') {
      const key = segment.text.toLowerCase();
      if (!this.literals.has(key)) this.literals.set(key, new TableNode(this.spelling));
      return this.literals.get(key)!;
    }
    const literals = segment.literals.map((literal) => literal.toLowerCase());
    const [first, last] = [literals[0]!, literals.at(-1)!];
    const similar = this.patterns.get(`${first}/${last}`) ?? [];
    const same = similar.find((pattern) => pattern.literals.join('/') === literals.join('/'));
    if (same) return same.node;
    const node = new TableNode<T>(`${this.spelling}?${literals.join('/')}`);
    const pattern = { literals, rank: VARIABLE / (1 + literals.join('').length), node };
    this.patterns.set(`${first}/${last}`, [...similar, pattern]);
    this.ends.set(`${first.length}/${last.length}`, [first.length, last.length]);
    return pattern.node;
  }
}

function bySpecificity<T>(a: RouteMatch<T>, b: RouteMatch<T>): number {
  const wild = Number(a.ranks.includes(WILDCARD)) - Number(b.ranks.includes(WILDCARD));
  const ranked = a.ranks.map((rank, at) => rank - (b.ranks[at] ?? rank)).find(Boolean);
  const spelled = Number(a.spelling > b.spelling) - Number(a.spelling < b.spelling);
  return wild || ranked || b.ranks.length - a.ranks.length || spelled;
}

/** One walk through the table. `values` and `ranks` are those of the way to the current node. */
interface Search<T> {
  readonly segments: readonly string[];
  readonly values: RouteMatch<T>['values'][number][];
  readonly ranks: number[];
  readonly found: RouteMatch<T>[];
}

const NO_VALUES: readonly string[] = [];

/**
 * A tree of templates, by segment. Literals match in any letter case but are never unescaped, and doubled slashes match
 * nothing: a path that Express's own guards would not recognise must not reach an operation either.
 */
export class RouteTable<T> {
  private readonly root = new TableNode<T>();
  /** The most segments that a template has. */
  private longest = 0;
  /** The templates with no variables. Only their matches are remembered, so no client can make `known` grow. */
  private readonly fixedPaths = new Set<string>();
  private readonly known = new Map<string, readonly RouteMatch<T>[]>();

  /** The routes with this template, whatever its variables are called. Push to it to add one. */
  routesAt(template: readonly TemplateSegment[]): T[] {
    this.longest = Math.max(this.longest, template.length);
    this.known.clear();
    const texts = template.flatMap((segment) => (segment.kind === 'literal' ? segment.text : []));
    if (texts.length === template.length) this.fixedPaths.add(`/${texts.join('/')}`);
    return template.reduce((node, segment) => node.child(segment), this.root).routes;
  }

  /** Every route that fits the path, the most specific first. */
  match(path: string): readonly RouteMatch<T>[] {
    const known = this.known.get(path);
    if (known) return known;
    const found = this.search(path);
    if (this.fixedPaths.has(path)) this.known.set(path, found);
    return found;
  }

  private search(path: string): RouteMatch<T>[] {
    const segments = path === '/' ? [] : path.slice(1, path.endsWith('/') ? -1 : undefined).split('/');
    const search: Search<T> = { segments, values: [], ranks: [], found: [] };
    if (!segments.includes('')) this.visit(this.root, 0, search);
    return search.found.length > 1 ? search.found.sort(bySpecificity) : search.found;
  }

  private visit(node: TableNode<T>, index: number, search: Search<T>): void {
    const { segments, values, ranks, found } = search;
    const { wildcard, spelling } = node;
    if (wildcard) {
      // No template goes on for long, so only the last few places can be where the wildcard ends.
      for (let end = Math.max(index, segments.length - this.longest); end <= segments.length; end++) {
        this.descend(wildcard, end, search, WILDCARD, [segments.slice(index, end)]);
      }
    }
    const segment = segments[index];
    if (segment === undefined) {
      for (const route of node.routes) found.push({ route, values: values.slice(), ranks: ranks.slice(), spelling });
      return;
    }
    const lower = /[A-Z]/.test(segment) ? segment.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase()) : segment;
    const literal = node.literals.get(lower);
    if (literal) this.descend(literal, index + 1, search, LITERAL, NO_VALUES);
    if (node.ends.size === 0) return;
    for (const [first, last] of node.ends.values()) {
      if (first + last >= lower.length) continue;
      const ends = first + last === 0 ? '/' : `${lower.slice(0, first)}/${lower.slice(lower.length - last)}`;
      for (const pattern of node.patterns.get(ends) ?? []) {
        const parts = splitAt(segment, lower, pattern.literals);
        if (parts) this.descend(pattern.node, index + 1, search, pattern.rank, parts);
      }
    }
  }

  private descend(
    node: TableNode<T>,
    index: number,
    search: Search<T>,
    rank: number,
    parts: RouteMatch<T>['values'],
  ): void {
    const { values, ranks } = search;
    for (const part of parts) values.push(part);
    ranks.push(rank);
    this.visit(node, index, search);
    ranks.pop();
    for (let count = parts.length; count > 0; count--) values.pop();
  }
}
