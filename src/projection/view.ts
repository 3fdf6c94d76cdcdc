// What an answer may show. Responses, errors, envelopes, batches and `serialize` choose a view here, and are projected by it.
import type { Model } from '../model/model';
import { envelopeClassOf } from '../model/generic-type';
import type { ResponseType } from '../model/annotations';
import { sampleOf } from '../model/class-shape';
import { memberFor } from '../model/responses';
import { itemTypeOf, shapesOf, type Class, type ValueType } from '../model/shape';
import { isAsyncIterable, isObject, recordOf, type PlainObject } from '../runtime/plain-data';
import type { Projection } from './class-writer';
import { DeclaredParts } from './declared-parts';
import type { DeclaredResponse, DeclaredResponses } from './declared-responses';
import { UNDECLARED, type ResponseProjector } from './response-projector';

/** How a value is cut down. */
export interface View {
  /** The type that the value is written as. */
  readonly type: ValueType | undefined;
  /** Whether `exact` holds for that type, or for `parts`. */
  readonly exact?: boolean;
  /** The `@Returns` that the type is from. */
  readonly annotation?: { readonly type: ResponseType };
  /** Set where the value is not of a declared type, but may have objects of one inside. */
  readonly parts?: DeclaredParts;
  /** For a stream: the lists that it may turn out to be. */
  readonly union?: readonly DeclaredResponse[];
  /** For a batch: the view of each item. */
  readonly items?: readonly View[];
  /** For an envelope: the property that holds the result, and the result's own view. */
  readonly content?: { readonly key: string; readonly view: View };
}

/** A handler's value, which a filter has replaced. */
export interface FilteredResult {
  readonly value: unknown;
  readonly status: number;
}

/** Where a value comes from, if not straight from the handler. */
export type ValueOrigin = 'hook' | FilteredResult;

export const NO_VIEW: View = { type: undefined };

function memberView(union: readonly DeclaredResponse[], value: unknown): View {
  if (union.length === 1 || !isAsyncIterable(value)) return memberFor(union, value)!;
  const lists = union.filter(({ type }) => type.kind === 'list');
  return lists.length > 1 ? { ...lists[0]!, union: lists } : (lists[0] ?? union[0]!);
}

/** The view of a value that holds declared objects, unless it is one itself. */
function amongParts(parts: DeclaredParts, value: unknown, { exact, annotation }: View): View {
  const whole = isObject(value) ? parts.find(value) : undefined;
  if (!whole || whole.additions) return { type: undefined, exact, parts };
  return { type: whole.type, exact, annotation: whole.type === parts.declared ? annotation : undefined };
}

/** Chooses the view of a value that is sent with this status. */
export function viewOf(
  responses: DeclaredResponses | undefined,
  projector: ResponseProjector,
  value: unknown,
  status: number,
  origin?: ValueOrigin,
): View {
  if (!responses) return NO_VIEW;
  const union = responses.at(status);
  if (!origin && union.length > 0) return memberView(union, value);
  const result = typeof origin === 'object' ? origin : undefined;
  const before = result ? responses.at(result.status) : [];
  // Whoever sets a status that has a class of its own means that class.
  if (union.length > 0 && union !== responses.usual && union !== before) return memberView(union, value);

  if (result && before.length > 0) {
    const own = memberView(before, projector.unwrap(result.value));
    const parts = new DeclaredParts(own.type!, projector, union.length > 0 ? [] : responses.successes).add(
      result.value,
    );
    const isReplaced = union.length > 0 && !parts.isWrapper(value, result.value);
    return isReplaced ? memberView(union, value) : amongParts(parts, value, own);
  }
  return holderViewOf(responses, projector, value, result);
}

/** The view of a value that nothing declares, such as a hook's answer. What looks like a success's class is cut down to it. */
export function holderViewOf(
  responses: DeclaredResponses | undefined,
  projector: ResponseProjector,
  value: unknown,
  result?: FilteredResult,
): View {
  const [first] = responses?.successes ?? [];
  if (!first) return NO_VIEW;
  const parts = new DeclaredParts(first.type, projector, responses!.successes);
  if (result) parts.addRowsOf(result.value);
  return amongParts(parts, value, first);
}

/** The view of one item of a stream. */
export function itemViewOf(view: View, item: unknown): View {
  const list = view.union ? memberFor(view.union, [item])! : view;
  return list.type?.kind === 'list' ? { type: itemTypeOf(list.type), exact: list.exact } : list;
}

/** The view of a batch's list. It has a type only if all its items have the same. */
export function listViewOf(items: readonly View[], usual: ValueType | undefined): View {
  const item = items.length > 0 ? items[0]!.type : usual;
  const isUniform = item !== undefined && items.every(({ type }) => type === item || isSameClass(type, item));
  return { type: isUniform ? { kind: 'list', item, container: 'array' } : undefined, items };
}

const isSameClass = (a: ValueType | undefined, b: ValueType): boolean =>
  a?.kind === 'object' && b.kind === 'object' && a.shape === b.shape;

/** The class of the `envelope` option, and its property for the result. */
export interface EnvelopeLayout {
  readonly type: Class;
  readonly property: string;
}

const envelopeClasses = new WeakMap<EnvelopeLayout, WeakMap<object, Class>>();

/** The type of an envelope round a value with this view. */
export function envelopeTypeOf(layout: EnvelopeLayout, { annotation }: View, model: Model, exact = false): ValueType {
  const known = envelopeClasses.get(layout) ?? envelopeClasses.set(layout, new WeakMap()).get(layout)!;
  const key = annotation ?? NO_VIEW;
  if (!known.has(key)) known.set(key, envelopeClassOf(layout, annotation?.type));
  return model.responseType(known.get(key)!, { exact });
}

/** An envelope: its class's defaults, what `from` has given, and the result. */
export function envelopeOf(
  { type, property }: EnvelopeLayout,
  given: object | undefined,
  result: unknown,
): PlainObject {
  const entries = [sampleOf(type), given].flatMap((members) => Object.entries(members ?? {}));
  return recordOf([...entries.filter(([, held]) => held !== undefined), [property, result]]);
}

/** What the format that a value is projected for asks of the projection. */
export type FormatNeeds = Pick<Projection, 'shapes' | 'keepsNulls' | 'shares' | 'onUnwritable'>;

/** The result has a view of its own, so it is projected apart from the rest, and then takes its declared place. */
function projectEnvelope(
  projector: ResponseProjector,
  envelope: PlainObject,
  view: View,
  needs: FormatNeeds,
): PlainObject {
  const { content, ...outer } = view;
  const { [content!.key]: result, ...others } = envelope;
  const members = projectView(projector, others, outer, needs) as PlainObject;
  const shape = shapesOf(view.type!)[0]!;
  const index = shape.validated.findIndex(({ key }) => key === content!.key);
  const { name } = shape.validated[index]!;
  const place = shape.validated.slice(0, index).filter((before) => Object.hasOwn(members, before.name)).length;
  const entries = Object.entries(members).filter(([other]) => other !== name);
  const out = recordOf(
    entries.toSpliced(place, 0, [name, projectView(projector, result, content!.view, needs) ?? null]),
  );
  needs.shapes?.set(out, shape);
  return out;
}

/** The plain data that a value shows under a view. */
export function projectView(projector: ResponseProjector, value: unknown, view: View, needs: FormatNeeds): unknown {
  const { items, union, content, parts } = view;
  if (items)
    return items.map((item, index) => projectView(projector, (value as unknown[])[index], item, needs) ?? null);
  if (union) return projectView(projector, value, memberFor(union, value)!, needs);
  if (content) return projectEnvelope(projector, value as PlainObject, view, needs);
  const type = view.type ?? UNDECLARED;
  const exact = view.exact === true && !parts;
  return projector.project(value, type, {
    shapes: needs.shapes,
    cuts: type !== UNDECLARED || parts?.isWrapped === true,
    exact,
    keepsNulls: needs.keepsNulls,
    shares: needs.shares && !exact && !parts,
    parts,
    exactParts: view.exact,
    onUnwritable: needs.onUnwritable,
    trail: undefined,
  });
}
