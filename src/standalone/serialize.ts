import { ServerResponse } from 'node:http';
import type { ResponseType } from '../model/annotations';
import type { Options } from '../options/options';
import { responseOf } from '../projection/declared-responses';
import { projectView } from '../projection/view';
import { firstWriting, subjectOf, type Answer } from '../response/format-writing';
import { contentOf } from '../results/http-result';
import { isAsyncIterable } from '../runtime/plain-data';
import { synchronous } from '../runtime/promises';
import { blankRequest, formatNamed, settingsFor } from './stand-ins';

/** The options of {@link serialize}. Those about HTTP alone, such as `filters` and `envelope`, have no effect. */
export interface SerializeOptions extends Options {
  /** Gives text or bytes in this format: a name such as `'csv'`, or a media type. */
  format?: string;
  /** What `@Returns` would declare: a plain object is cut down to this class. */
  type?: ResponseType;
}

function refuseUnwritable(): never {
  throw new TypeError('serialize() cannot write a stream, an iterator or a promise. Gather or await it first.');
}

/**
 * The text that a response in this format would carry.
 *
 * @example
 * await queue.send(serialize(receipt, { format: 'xml' }));
 */
export function serialize(
  value: unknown,
  options: SerializeOptions & { format: 'json' | 'xml' | 'jsv' | 'csv' | 'jsonl' | 'html' },
): string;
/** The text or the bytes that a response in this format would carry. */
export function serialize(value: unknown, options: SerializeOptions & { format: string }): string | Uint8Array;
/** The plain value that a JSON response would carry, with wire names, and with `@Exclude` and the rest applied. */
export function serialize(value: unknown, options?: SerializeOptions): unknown;
export function serialize(value: unknown, options: SerializeOptions = {}): unknown {
  const { format, type: declared, ...own } = options;
  delete own.render;
  const settings = settingsFor(own, 'serialize()');
  const { exact } = settings.options;
  const view = declared ? responseOf({ type: declared }, settings.model, exact) : { type: undefined, exact };
  const source = contentOf(settings.projector.unwrap(contentOf(value)));
  if (format === undefined)
    return projectView(settings.projector, source, view, { shapes: undefined, onUnwritable: refuseUnwritable });
  const { stack, mediaType } = formatNamed(format, settings.offer.stacks);
  const answer: Answer = {
    res: new ServerResponse(blankRequest()) as Answer['res'],
    owner: { context: undefined as never, closeWithResponse: refuseUnwritable },
    preference: { suffix: undefined, name: format, accept: undefined, bodyType: undefined },
    options: settings,
    view,
    dto: undefined,
  };
  const writing = stack && firstWriting(answer, subjectOf(answer, source ?? null), [{ stack, mediaType }]);
  if (!writing) throw new TypeError(`serialize() has no format "${format}" that can write this value.`);
  const written = synchronous(writing.write(), `For serialize(), the format "${format}"`);
  return isAsyncIterable(written) ? refuseUnwritable() : written;
}
