// What a DTO is answered with, by status. The server, the documents and the client all ask here.
import type { PlainObject } from '../runtime/plain-data';
import { annotationsOf, type ReturnsAnnotation, type ThrowsAnnotation } from './annotations';
import { ancestryOf, lineageOf } from './metadata/origins';
import { checksOf, passes } from './presence';
import { isContainer } from './scalars/scalar-text';
import { isStructured, leafOf, type Class, type Property, type Shape, type ValueType } from './shape';

interface WithStatus {
  readonly status?: number | undefined;
}

export const statusOf = ({ status = 200 }: WithStatus): number => status;

export const isSuccess = (declared: WithStatus): boolean => statusOf(declared) < 400;

/** Of each status, what the nearest class that names it says. */
function inherited<T extends WithStatus>(type: Class, listOf: (ancestor: Class) => readonly T[]): T[] {
  return ancestryOf(type)
    .map(listOf)
    .reduce<T[]>(
      (outer, own) => [...own, ...outer.filter(({ status }) => !own.some((one) => one.status === status))],
      [],
    );
}

/** The nearest class's successes replace all of its base's. A mapped type is another operation, with its own status. */
function successesOf(type: Class): ReturnsAnnotation[] {
  const owner = ancestryOf(type).findLast((ancestor) => annotationsOf(ancestor).returns.some(isSuccess));
  const all = owner ? annotationsOf(owner).returns.filter(isSuccess) : [];
  if (!owner || lineageOf(type).includes(owner)) return all;
  return declaredAt(all, statusOf(all[0]!)).map(({ type, exact, itemName }) => ({ type, exact, itemName }));
}

/** Every `@Returns` that holds for a class, the successes first. The first success has the status that is sent by default. */
export const allReturnsOf = (type: Class): ReturnsAnnotation[] => [
  ...successesOf(type),
  ...inherited(type, (ancestor) => annotationsOf(ancestor).returns.filter((one) => !isSuccess(one))),
];

/** Every `@Throws` that holds for a class. */
export const throwsOf = (type: Class): ThrowsAnnotation[] => inherited(type, (one) => annotationsOf(one).throws);

/** The declarations for an answer with this status: one, a union or none. A success that has none has the first one's. */
export function declaredAt<T extends WithStatus>(all: readonly T[], status: number): T[] {
  const first = all.find(isSuccess);
  const isNamed = all.some((one) => statusOf(one) === status);
  const wanted = isNamed || status >= 400 || !first ? status : statusOf(first);
  return all.filter((one) => statusOf(one) === wanted);
}

/** A value's members go by their names in the class, or on the client by those on the wire. */
type Spelling = 'key' | 'name';

/** Only what is the same in an instance and on the wire is held to its rules. */
function breaksRule(property: Property, held: unknown): boolean {
  const { type, optional, transformed, wrapper, defaultValue, owner, key } = property;
  if (transformed || wrapper) return false;
  const checks = checksOf(property);
  if (held === undefined || held === null)
    return checks.length > 0 && !optional && defaultValue === undefined && !(key in owner.prototype);
  if (!['string', 'number', 'boolean', 'enum'].includes(type.kind)) return false;
  return !checks.every((rule) => passes(rule, held));
}

/** More than any class has properties. */
const STEP = 2 ** 16;

/** How much of a value is looked at, so that choosing costs little beside writing. */
const [LEVELS, ITEMS] = [4, 8];

/** What is inside a member counts, but no more than a broken rule, and less than being an instance. */
function fitOfMember(held: unknown, property: Property, spelling: Spelling, level: number): number {
  if (breaksRule(property, held)) return -STEP;
  const { type, transformed, wrapper } = property;
  const isPlain = !transformed && !wrapper && (type.kind === 'object' || (type.kind === 'list' && !type.orRecord));
  if (held === undefined || held === null || !isPlain || level >= LEVELS) return Number(held !== undefined);
  return 1 + Math.max(-STEP, Math.min(fitOf(held, type, spelling, level + 1), STEP / 256));
}

/** An instance fits best, and best of all its own class. Else each broken rule counts more than all members that are there. */
function fitOfObject(value: object, { type, properties }: Shape, spelling: Spelling, level: number): number {
  if (value instanceof type) return STEP + lineageOf(type).length;
  const read = (name: string): unknown => (value instanceof Map ? value.get(name) : (value as PlainObject)[name]);
  return properties.reduce((sum, one) => sum + fitOfMember(read(one[spelling]), one, spelling, level), 0);
}

function fitOf(value: unknown, type: ValueType, spelling: Spelling, level = 0): number {
  if (type.kind === 'any') return -0.5;
  const isList = Array.isArray(value) || value instanceof Set;
  if (isList !== (type.kind === 'list')) return -Infinity;
  if (type.kind === 'list') {
    const items = [...(value as Iterable<unknown>)]
      .filter((item) => item !== null && item !== undefined)
      .slice(0, ITEMS);
    return items.reduce<number>((sum, item) => sum + fitOf(item, type.item, spelling, level) / items.length, 0);
  }
  if (type.kind === 'converted' && value instanceof type.converter.type) return STEP;
  if (isContainer(value) !== isStructured(type)) return -Infinity;
  if (type.kind === 'object') return fitOfObject(value as object, type.shape, spelling, level);
  const kind = value instanceof Date ? 'date' : value instanceof Uint8Array ? 'bytes' : typeof value;
  return Number(kind === type.kind);
}

/** The member of a union that a value is. Of those that fit equally well it is the first. */
export function memberFor<T extends { readonly type: ValueType }>(
  union: readonly T[],
  value: unknown,
  spelling: Spelling = 'key',
): T | undefined {
  if (union.length < 2) return union[0];
  const fits = union.map(({ type }) => fitOf(value, type, spelling));
  const best = Math.max(...fits);
  // A value that is none of them must still be cut down, which only a class does.
  const cutting = best === -Infinity ? union.find(({ type }) => leafOf(type).kind === 'object') : undefined;
  return cutting ?? union[fits.indexOf(best)];
}
