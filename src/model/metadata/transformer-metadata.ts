import type { ExposeOptions, TransformMetadata, TypeMetadata } from 'class-transformer';
import type { Class, TransformFunction } from '../shape';
import { isMark, lineageOf } from './origins';
import { assertOneCopy, transformerStore, type Table } from './transformer-store';

/** A request is read `'in'`, and a response is written `'out'`. */
export type Direction = 'in' | 'out';

/** The options of class-transformer that say which properties count. */
export interface TransformerOptions {
  groups?: string[];
  version?: number;
  strategy?: 'excludeAll' | 'exposeAll';
  excludeExtraneousValues?: boolean;
  excludePrefixes?: string[];
}

/** What class-transformer's decorators say of one class, in one direction and under one set of options. */
export class TransformerMetadata {
  /** Every property with one of its decorators, a base class's first. */
  readonly keys: string[];
  /** Whether properties without `@Expose` count. */
  readonly open: boolean;
  /** Whether the class itself has `@Exclude()`. */
  readonly excludesAll: boolean;
  private readonly store = transformerStore();
  private readonly lineage: Class[];

  constructor(
    type: Class,
    private readonly direction: Direction,
    private readonly options: TransformerOptions,
  ) {
    const { _typeMetadatas, _transformMetadatas, _exposeMetadatas, _excludeMetadatas } = this.store;
    const tables: Table<unknown>[] = [_exposeMetadatas, _typeMetadatas, _transformMetadatas, _excludeMetadatas];
    this.lineage = lineageOf(type);
    this.lineage.forEach(assertOneCopy);
    this.keys = this.lineage
      .flatMap((ancestor) => tables.flatMap((table) => [...(table.get(ancestor) ?? [])]))
      .flatMap(([key, entry]) => (key === undefined || (Array.isArray(entry) && entry.every(isMark)) ? [] : key));

    // As in class-transformer, a decorator on the class itself is not inherited.
    const excludesAll = _excludeMetadatas.get(type)?.has(undefined) ?? false;
    const exposesAll = _exposeMetadatas.get(type)?.has(undefined) ?? false;
    const open = excludesAll === exposesAll ? options.strategy !== 'excludeAll' : exposesAll;
    this.excludesAll = excludesAll && !exposesAll;
    this.open = open && !options.excludeExtraneousValues;
  }

  typeOf(key: string): TypeMetadata | undefined {
    return this.all(this.store._typeMetadatas, key).at(-1);
  }

  /** The name that `@Expose` gives. */
  nameOf(key: string): string | undefined {
    return this.all(this.store._exposeMetadatas, key).at(-1)?.options.name;
  }

  isExposed(key: string): boolean {
    return this.all(this.store._exposeMetadatas, key).some(({ options }) => this.inDirection(options));
  }

  /** True if one of the property's decorators holds in this direction. */
  decorates(key: string): boolean {
    const { _typeMetadatas, _exposeMetadatas, _excludeMetadatas } = this.store;
    const directed = [_exposeMetadatas, _excludeMetadatas].flatMap((table) => this.all(table, key));
    return (
      this.all(_typeMetadatas, key).length > 0 ||
      [...directed, ...this.transforms(key)].some(({ options }) => this.inDirection(options))
    );
  }

  /** True if `@Exclude`, a group, a version or a prefix keeps the property out. */
  isHidden(key: string): boolean {
    if (this.all(this.store._excludeMetadatas, key).some(({ options }) => this.inDirection(options))) return true;
    if (this.options.excludePrefixes?.some((prefix) => key.startsWith(prefix))) return true;
    const expose = this.all(this.store._exposeMetadatas, key).at(-1);
    return expose !== undefined && !this.inForce(expose.options);
  }

  /** True if `@Exclude` keeps the property out of requests and responses alike. */
  isExcludedBothWays(key: string): boolean {
    return this.all(this.store._excludeMetadatas, key).some(
      ({ options }) => !options.toClassOnly === !options.toPlainOnly,
    );
  }

  /** In class-transformer's order: a base class's first, and on one property from the top down. */
  transformsOf(key: string): TransformFunction[] {
    return this.transforms(key)
      .filter(({ options }) => this.inDirection(options) && this.inForce(options))
      .map(({ transformFn }) => transformFn);
  }

  private transforms(key: string): TransformMetadata[] {
    const all = this.all(this.store._transformMetadatas, key).flatMap((list) => list.toReversed());
    return all.filter((transform) => !isMark(transform));
  }

  private all<T>(table: Table<T>, key: string): T[] {
    return this.lineage.map((ancestor) => table.get(ancestor)?.get(key)).filter((entry) => entry !== undefined);
  }

  private inDirection({ toClassOnly, toPlainOnly }: ExposeOptions): boolean {
    return !toClassOnly === !toPlainOnly || (this.direction === 'in') === !!toClassOnly;
  }

  private inForce({ since, until, groups }: ExposeOptions): boolean {
    const { version, groups: chosen } = this.options;
    if (version !== undefined && ((since && version < since) || (until && version >= until))) return false;
    return chosen?.length ? !groups || chosen.some((group) => groups.includes(group)) : !groups?.length;
  }
}
