import type { Projection } from '../../projection/class-writer';
import { isPlainObject, recordOf } from '../../runtime/plain-data';
import type { Dialect } from '../dialect';
import { dataContractSpeller } from './contracts';
import { isServiceStack } from './csv-row';
import { asDotNetSends, defaultOf } from './sent-values';

/** ServiceStack's readers look for a subclass's name only in an object's first key. */
function withTypeFirst(out: unknown, { shapes }: Projection): unknown {
  if (!isPlainObject(out) || !Object.hasOwn(out, '__type')) return out;
  const sorted = recordOf([['__type', out.__type], ...Object.entries(out)]);
  const shape = shapes?.get(out);
  if (shape) shapes!.set(sorted, shape);
  return sorted;
}

/** @param forCSharp - Adds what the .NET clients need, and the JavaScript one may not expect. */
export const dotNetDialect = (xmlNamespace: string, forCSharp: boolean): Dialect => ({
  requestType: asDotNetSends,
  finishObject: withTypeFirst,
  xmlSpeller: dataContractSpeller,
  xmlNamespace,
  isLoose: true,
  ...(forCSharp && { omittedText: defaultOf, namesCode: true, hasBareBigints: true, hasBareCells: isServiceStack }),
});
