import type { Field, Type } from 'protobufjs';
import { ObjectBudget, weightOf } from '../../input/limits';
import { messageOf } from './messages';

const [VARINT, FIXED_64, DELIMITED, START_GROUP, END_GROUP] = [0, 1, 2, 3, 4];

/** protobufjs stops at this depth, and so nothing deeper is built. */
const MAX_LEVELS = 101;

const weights = new WeakMap<Type, number>();

/** The decoder gives each message a list or an object for every repeated field and map, and zeros are added later. */
function weightFor(message: Type): number {
  let weight = weights.get(message);
  if (weight === undefined) {
    const containers = message.fieldsArray.filter(({ repeated, map }) => repeated || map).length;
    weights.set(message, (weight = weightOf(message.fieldsArray.length - containers, containers)));
  }
  return weight;
}

/**
 * Refuses a body with too many messages before the decoder builds them: an empty one takes two bytes on the wire, and
 * kilobytes in memory. What is malformed is left for the decoder to report.
 */
export function countMessages(bytes: Buffer, root: Type, limit: number): void {
  const budget = new ObjectBudget(limit);
  let position = 0;

  function varint(): number {
    let value = 0;
    for (let scale = 1; position < bytes.length; scale *= 128) {
      const byte = bytes[position++]!;
      // As in the decoder, a tag or a length is its lowest 32 bits.
      if (scale < 2 ** 32) value += (byte & 0x7f) * scale;
      if (byte < 0x80) break;
    }
    return value >>> 0;
  }

  /** `entry` is set inside an entry of that map, whose second field is the value. */
  function scan(end: number, level: number, message?: Type, entry?: Field): void {
    if (message) budget.spend(weightFor(message));
    while (position < end && level <= MAX_LEVELS * 2) {
      const tag = varint();
      const [id, wireType] = [tag >>> 3, tag & 7];
      if (wireType === END_GROUP) return;
      const field = entry && id === 2 ? entry : message?.fieldsById[id];
      const inner = field && messageOf(field);
      if (wireType === VARINT) varint();
      else if (wireType === START_GROUP) scan(end, level + 1, inner);
      else if (wireType !== DELIMITED) position += wireType === FIXED_64 ? 8 : 4;
      else {
        const stop = Math.min(varint() + position, end);
        if (field?.map && !entry) scan(stop, level + 1, undefined, field);
        else if (inner) scan(stop, level + 1, inner);
        position = stop;
      }
    }
  }

  scan(bytes.length, 1, root);
}
