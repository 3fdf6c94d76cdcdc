// In the ES module build this stands in for the package reflect-metadata, which is 4 KB gzipped. `@Type` and the
// compiler's type metadata need it. If a page loads the real one, before or after, all of the metadata stays readable.
type Name = string | symbol | undefined;

const tables = new WeakMap<object, Map<Name, Map<unknown, unknown>>>();

const ownOf = (target: object, name: Name): Map<unknown, unknown> =>
  tables.get(target)?.get(name) ?? new Map<unknown, unknown>();

const allOf = (target: object | null, name: Name): Map<unknown, unknown> =>
  new Map(target ? [...allOf(Object.getPrototypeOf(target) as object | null, name), ...ownOf(target, name)] : []);

function defineMetadata(key: unknown, value: unknown, target: object, name: Name): void {
  const table = tables.get(target) ?? new Map<Name, Map<unknown, unknown>>();
  tables.set(target, table.set(name, ownOf(target, name).set(key, value)));
}

if (!('getMetadata' in Reflect)) {
  Object.assign(Reflect, {
    defineMetadata,
    metadata: (key: unknown, value: unknown) => (target: object, name: Name) =>
      defineMetadata(key, value, target, name),
    deleteMetadata: (key: unknown, target: object, name: Name) => ownOf(target, name).delete(key),
    getMetadata: (key: unknown, target: object, name: Name) => allOf(target, name).get(key),
    getOwnMetadata: (key: unknown, target: object, name: Name) => ownOf(target, name).get(key),
    hasMetadata: (key: unknown, target: object, name: Name) => allOf(target, name).has(key),
    hasOwnMetadata: (key: unknown, target: object, name: Name) => ownOf(target, name).has(key),
    getMetadataKeys: (target: object, name: Name) => [...allOf(target, name).keys()],
    getOwnMetadataKeys: (target: object, name: Name) => [...ownOf(target, name).keys()],
  });
}

export {};
