import { IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import { parse as parseContentType } from 'content-type';
import { stackFor, type FormatStack } from '../formats/registry';

/** The format that a name or a Content-Type stands for. `stack` is `undefined` if none of these does. */
export function formatNamed(
  label: string,
  stacks: readonly FormatStack[],
  find: (mediaType: string) => FormatStack | undefined = (mediaType) => stackFor(mediaType, stacks),
): { stack: FormatStack | undefined; mediaType: string; parameters: Readonly<Record<string, string>> } {
  if (typeof label !== 'string') throw new TypeError('"format" must be the name of a format, or a Content-Type.');
  if (label.includes('/')) {
    const { type, parameters } = parseContentType(label);
    return { stack: find(type), mediaType: type, parameters };
  }
  const stack = stacks.find((one) => one.isCalled(label));
  return { stack, mediaType: stack?.mediaTypes[0] ?? label, parameters: {} };
}

/** A format may look at its request. This one has no URL and no headers, and its socket is never connected. */
export const blankRequest = (): IncomingMessage => new IncomingMessage(new Socket());
