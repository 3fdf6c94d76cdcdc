import 'reflect-metadata';
import {
  Exclude,
  Expose,
  Transform,
  Type,
  type ExcludeMetadata,
  type ExposeMetadata,
  type TransformMetadata,
  type TypeMetadata,
} from 'class-transformer';
import { getMetadataStorage } from 'class-validator';
// @ts-expect-error class-transformer exports no metadata store, and has no types for the file that holds it.
import { defaultMetadataStorage } from 'class-transformer/cjs/storage';

/** By class, then by property. A decorator on the class itself is under `undefined`. */
export type Table<T> = Map<unknown, Map<string | undefined, T>>;

export interface TransformerStore {
  _typeMetadatas: Table<TypeMetadata>;
  _transformMetadatas: Table<TransformMetadata[]>;
  _exposeMetadatas: Table<ExposeMetadata>;
  _excludeMetadatas: Table<ExcludeMetadata>;
}

/** Applies a decorator to a throwaway class, and returns the table that it wrote to. */
function tableWrittenBy<T>(decorator: PropertyDecorator): Table<T> {
  class Probe {}
  let table: Table<T> | undefined;
  const original = Object.getOwnPropertyDescriptor(Map.prototype, 'set')!;
  Map.prototype.set = function (this: Table<T>, key: unknown, value: unknown): Table<T> {
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- the receiver is what is being looked for
    if (key === Probe) table = this;
    return Reflect.apply(original.value as () => Table<T>, this, [key, value]) as Table<T>;
  };
  try {
    decorator(Probe.prototype, 'probe');
  } finally {
    Object.defineProperty(Map.prototype, 'set', original);
  }
  if (table?.delete(Probe)) return table;
  throw new Error("class-transformer's metadata cannot be found. Use class-transformer 0.5, and only one copy of it.");
}

/**
 * A bundler that prefers `module` to `main` gives the decorators one build of class-transformer and the deep import
 * another. A probe tells, and then the tables are found by watching where the decorators write.
 */
function findStore(): TransformerStore {
  const imported = defaultMetadataStorage as TransformerStore;
  class Probe {}
  Expose()(Probe.prototype, 'probe');
  if (imported._exposeMetadatas.delete(Probe)) return imported;
  return {
    _typeMetadatas: tableWrittenBy(Type()),
    _transformMetadatas: tableWrittenBy(Transform(String)),
    _exposeMetadatas: tableWrittenBy(Expose()),
    _excludeMetadatas: tableWrittenBy(Exclude()),
  };
}

let store: TransformerStore | undefined;

export function transformerStore(): TransformerStore {
  return (store ??= findStore());
}

/** The stores of the other loaded copies, by file. */
const others = new Map<string, TransformerStore>();
/** Classes that were decorated before `others` was last searched for, so that any copy that they use is among those. */
const older = new WeakSet<object>();
let validated: { readonly classes: Iterator<unknown>; count: number } | undefined;

/** The search takes a look at every loaded module, so it is not made for each class. */
function findOthers(type: object): void {
  const modules = typeof require === 'function' ? require.cache : undefined;
  for (const file of Object.keys(modules ?? {})) {
    if (!file.endsWith('storage.js') || !/class-transformer[\\/]\w+[\\/]storage\.js$/.test(file)) continue;
    const other = (modules![file]?.exports as { defaultMetadataStorage?: TransformerStore }).defaultMetadataStorage;
    if (other && other._exposeMetadatas !== transformerStore()._exposeMetadatas) others.set(file, other);
  }
  older.add(type);
  const { validationMetadatas: all } = getMetadataStorage() as unknown as { validationMetadatas: unknown };
  if (!(all instanceof Map)) return;
  // An iterator that has not reached its end goes on to the keys that are added later.
  for (validated ??= { classes: all.keys(), count: 0 }; validated.count < all.size; validated.count++) {
    const one: unknown = validated.classes.next().value;
    if (typeof one === 'function') older.add(one);
  }
}

/** Refuses a class that another loaded copy of class-transformer has decorated: its `@Exclude` would go unseen. */
export function assertOneCopy(type: { name: string }): void {
  if (!older.has(type)) findOthers(type);
  for (const [file, other] of others) {
    const tables = [other._typeMetadatas, other._transformMetadatas, other._exposeMetadatas, other._excludeMetadatas];
    if (tables.some((table) => table.has(type))) {
      throw new TypeError(
        `${type.name} was decorated by another copy of class-transformer than express-dto-binder uses (${file}). ` +
          'Install one copy: `npm ls class-transformer` shows them.',
      );
    }
  }
}
