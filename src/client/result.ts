import { returnsOf } from '../model/annotations';
import { ANY, type Class, type ValueType } from '../model/shape';
import type { ClientContract } from './contract';
import { Decoder } from './decoder';

/** By `@Returns`, else by the sample that ServiceStack's `createResponse()` gives. */
function declaredType(dto: object, { model }: ClientContract): ValueType {
  const declared = returnsOf(dto.constructor as Class)?.type;
  if (declared) return model.responseType(declared);
  const sample = (dto as { createResponse?: () => object | undefined }).createResponse?.();
  return model.typeOfClass(sample?.constructor, 'out', true) ?? ANY;
}

const bytesOf = (buffer: ArrayBuffer): Uint8Array =>
  typeof Buffer === 'undefined' ? new Uint8Array(buffer) : Buffer.from(buffer);

/** The value of a successful response to this DTO. */
export async function resultOf(response: Response, dto: object, contract: ClientContract): Promise<unknown> {
  // The body is read whatever it is, so that the connection is free again.
  const buffer = await response.arrayBuffer();
  const label = response.headers.get('Content-Type');
  if (response.status === 204 || (label === null && buffer.byteLength === 0)) return undefined;
  const type = declaredType(dto, contract);
  if (type.kind === 'bytes') return bytesOf(buffer);

  const mediaType = label?.split(';')[0]!.trim().toLowerCase() ?? 'unlabelled';
  const text = (): string => new TextDecoder(/charset="?([^\s";]+)/i.exec(label ?? '')?.[1]).decode(buffer);
  if (/[/+]json$/.test(mediaType)) {
    const name = type.kind === 'object' ? type.shape.name : 'The value';
    return new Decoder(contract).value(JSON.parse(text()), type, name);
  }
  if (type.kind === 'string' || (type.kind === 'any' && mediaType.startsWith('text/'))) return text();
  if (type.kind === 'any') return bytesOf(buffer);
  throw new TypeError(`The response to ${dto.constructor.name} is ${mediaType}, not JSON. Is baseUrl right?`);
}
