import type { Field, Type } from 'protobufjs';
import { HttpError } from '../errors/http-error';
import { assertDepth, tooDeep } from '../input/limits';
import { lineageOf } from '../model/metadata/origins';
import type { Class, ValueType } from '../model/shape';
import type { PlainObject } from '../runtime/plain-data';
import type { Format } from './format';
import { countMessages } from './protobuf/count';
import { MessageWriter, readField, readMessage } from './protobuf/messages';
import { classOfType } from './registry';

/** The options of {@link protobuf}. */
export interface ProtobufOptions {
  /**
   * Each class that is a whole request body or a whole response, with its message type. A subclass may use its base's.
   * A class in brackets stands for a list of it, whose message has one repeated field and no other.
   * `HttpError` stands for the body of an error; without it, errors are sent as JSON.
   */
  messages: Iterable<readonly [type: Class | readonly [Class], message: Type]>;
}

/** The message of a whole body. `items` is the field that holds a list. */
interface Root {
  readonly message: Type;
  readonly items: Field | undefined;
}

function rootOf(type: unknown, isList: boolean, message: Type | undefined): Root {
  if (typeof type !== 'function') throw new TypeError('protobuf(): each of "messages" starts with a class');
  if (!Array.isArray(message?.fieldsArray)) {
    throw new TypeError(`protobuf(): ${type.name} needs a message type from root.lookupType(), not generated code`);
  }
  message.root.resolveAll();
  const [first, second] = message.fieldsArray;
  if (isList && (!first?.repeated || second)) {
    throw new TypeError(`protobuf(): a list of ${type.name} needs a message with one repeated field and no other`);
  }
  return { message, items: isList ? first : undefined };
}

function decode(message: Type, bytes: Buffer, depth: number): PlainObject {
  try {
    return message.toObject(message.decode(bytes), { longs: String });
  } catch (error) {
    // protobufjs stops at 100 levels by itself.
    throw /max depth/.test(String(error)) ? tooDeep(Math.min(depth, 100)) : error;
  }
}

/**
 * Protocol Buffers, in both directions, with message types from the optional peer `protobufjs`. A field goes with the
 * property of its name, in any letter case and with or without underscores. Negotiation passes over other classes.
 *
 * @example
 * import { protobuf } from 'express-dto-binder/protobuf';
 * const root = loadSync('shop.proto');
 * const messages = [[PlaceOrder, root.lookupType('PlaceOrder')], [Receipt, root.lookupType('Receipt')]] as const;
 * app.use(binding({ formats: [protobuf({ messages })] }));
 */
export function protobuf(options: ProtobufOptions): Format {
  if (typeof options?.messages?.[Symbol.iterator] !== 'function') {
    throw new TypeError('protobuf() needs { messages }, a list of [class, message type]');
  }
  const [singles, lists] = [new Map<unknown, Root>(), new Map<unknown, Root>()];
  for (const [declared, message] of options.messages) {
    const isList = Array.isArray(declared);
    const type: unknown = isList ? declared[0] : declared;
    (isList ? lists : singles).set(type, rootOf(type, isList, message));
  }
  const find = (type: Class | undefined, valueType: ValueType): Root | undefined => {
    const isList = type === Array && valueType.kind === 'list';
    const wanted = isList ? classOfType(valueType.item) : type;
    return (
      wanted &&
      lineageOf(wanted)
        .map((ancestor) => (isList ? lists : singles).get(ancestor))
        .findLast(Boolean)
    );
  };

  return {
    name: 'protobuf',
    mediaTypes: ['application/x-protobuf', 'application/protobuf', 'application/vnd.google.protobuf'],
    typed: true,
    rich: true,
    checksDepth: true,
    readsEmpty: true,
    canRead: (type, valueType) => find(type, valueType) !== undefined,
    canWrite: (type, valueType) => find(type, valueType) !== undefined,
    readBytes(bytes, { type, limits }) {
      const { message, items } = find(classOfType(type), type)!;
      countMessages(bytes, message, limits.objects);
      const object = decode(message, bytes, limits.depth);
      const value = items ? readField(object[items.name] ?? [], items, type) : readMessage(object, message, type);
      assertDepth(value, limits.depth);
      return value;
    },
    write(value, context) {
      const { type, error, source } = context;
      const own = error
        ? HttpError
        : Array.isArray(value)
          ? Array
          : type.kind === 'object'
            ? type.shape.type
            : undefined;
      const { message, items } = find(own ?? ((source as object).constructor as Class), type)!;
      const writer = new MessageWriter((object) => context.shapeOf(object));
      const built = message.fromObject(
        items ? { [items.name]: writer.field(value, items, type) } : writer.message(value as PlainObject, message),
      );
      // This finds a required field that is missing, and a oneof with two values.
      const problem = message.verify(built);
      if (problem) throw new TypeError(`The response does not fit ${message.fullName.slice(1)}: ${problem}`);
      return message.encode(built).finish();
    },
  };
}
