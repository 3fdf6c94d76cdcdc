import type { EnumMember, ValueType } from '../../model/shape';
import { BINARY, type Schema } from './json-schema';

function enumSchema(members: readonly EnumMember[]): Schema {
  // Two names can stand for one value.
  const distinct = members.filter((member) => members.find(({ value }) => value === member.value) === member);
  const values = distinct.map(({ value }) => value);
  const types = new Set(values.map((value) => (Number.isInteger(value) ? 'integer' : typeof value)));
  const isNamed = distinct.some(({ name, value }) => name !== String(value));
  return {
    type: types.size === 1 ? [...types][0] : [...types],
    enum: values,
    'x-enum-varnames': isNamed ? distinct.map(({ name }) => name) : undefined,
  };
}

/** How a value with no parts is spelled in JSON. `dates` is the option, for a response; a request has none. */
export function scalarSchema(type: ValueType, dates: 'iso' | 'wcf' | undefined): Schema {
  switch (type.kind) {
    case 'string':
    case 'boolean':
      return { type: type.kind };
    case 'number':
      return { type: type.integer ? 'integer' : 'number' };
    case 'bigint':
      return { type: dates ? 'string' : ['string', 'integer'], pattern: '^[+-]?[0-9]+$' };
    case 'date':
      if (type.spelling) return { type: type.spelling.unit ? 'integer' : 'string', format: type.spelling.pattern };
      return { type: 'string', ...(dates === 'wcf' ? { pattern: '^/Date\\(-?[0-9]+\\)/$' } : { format: 'date-time' }) };
    case 'bytes':
      return { type: 'string', format: 'byte', contentEncoding: 'base64' };
    case 'enum':
      return enumSchema(type.members);
    case 'converted':
      return { type: 'string', ...type.converter.schema };
    case 'file':
      return BINARY;
    default:
      return {};
  }
}
