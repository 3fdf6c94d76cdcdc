// The `envelope` option. What is never wrapped (bytes, streams, no value) does not come here.
import { classOfType } from '../formats/registry';
import type { ValueType } from '../model/shape';
import type { EnvelopeOptions } from '../options/options';
import { envelopeOf, envelopeTypeOf, listViewOf, type View } from '../projection/view';
import { whenSettled } from '../runtime/promises';
import { subjectOf, type Answer, type Subject, type WriteOptions } from './format-writing';

function wrap(subject: Subject, layout: EnvelopeOptions, options: WriteOptions, given?: unknown): Subject {
  const { source: value, view: inner } = subject;
  const exact = inner.exact ?? options.options.exact;
  const type = envelopeTypeOf(layout, inner, options.model, exact);
  const view = { type, exact, content: { key: layout.property, view: inner } };
  return { ...subject, wrapped: subjectOf({ view }, envelopeOf(layout, given as object | undefined, value)) };
}

/** What a value with this view will be, before there is one. */
export function expectedSubject(view: View, options: WriteOptions, isSuccess = true): Subject {
  const subject = { source: undefined, class: view.type && classOfType(view.type), view };
  const { envelope } = options.options;
  return envelope && isSuccess && view.type?.kind !== 'bytes' ? wrap(subject, envelope, options) : subject;
}

/** The subject for a value that is sent with this status. A success that is no download has the envelope too. */
export function wrappedSubject(answer: Answer, value: unknown, status: number): Subject | Promise<Subject> {
  const { res, options, owner } = answer;
  const { envelope } = options.options;
  const subject = subjectOf(answer, value);
  if (!envelope || value === undefined || status >= 300 || res.hasHeader('Content-Disposition')) return subject;
  return whenSettled(envelope.from?.(value, owner.context), (given) => wrap(subject, envelope, options, given));
}

/** A batch's list, where each item has its own view and envelope. `usual` is the type of an item. */
export function listSubject(items: readonly Subject[], usual: ValueType | undefined): Subject {
  const listOf = (all: readonly Subject[]): Subject => {
    const views = all.map(({ view }) => view);
    return { source: all.map(({ source }) => source), class: Array, view: listViewOf(views, usual) };
  };
  const isWrapped = items.some(({ wrapped }) => wrapped);
  return { ...listOf(items), wrapped: isWrapped ? listOf(items.map((item) => item.wrapped ?? item)) : undefined };
}
