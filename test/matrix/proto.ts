// A Protocol Buffers message with a field for every cell, of the type that an author would choose for it.
import { common, parse, Root } from 'protobufjs';
import { protobuf } from 'express-dto-binder/protobuf';
import { CELLS, valuesOf, type Cell } from './cells';

const TYPES: Partial<Record<Cell['scalar'], string>> = {
  number: 'double',
  integer: 'sint64',
  boolean: 'bool',
  bigint: 'int64',
  bytes: 'bytes',
  emptyBytes: 'bytes',
  stringEnum: 'Colour',
  numericEnum: 'Level',
  flags: 'uint32',
  noFlags: 'uint32',
};

function typeOf({ scalar, container }: Cell) {
  const type = TYPES[scalar] ?? (/date$/i.test(scalar) ? 'google.protobuf.Timestamp' : 'string');
  if (container === 'null') return 'google.protobuf.Value';
  if (container === 'listOfLists' || container === 'undeclaredDepth') return 'repeated google.protobuf.ListValue';
  if (/record|map|keys/i.test(container)) return `map<string, ${type}>`;
  if (/list|repeated|set/i.test(container)) return `repeated ${type}`;
  return container === 'optional' || container === 'absent' ? `optional ${type}` : type;
}

export function protobufFor(Row: new () => object) {
  const root = new Root();
  for (const file of ['timestamp', 'struct']) root.addJSON(common.get(`google/protobuf/${file}.proto`)!.nested!);
  const nameOf = (cell: Cell) => Object.keys(valuesOf([cell], [{ reason: 'any value will do' }]))[0];
  parse(
    `syntax = "proto3";
    enum Colour { COLOUR_RED = 0; COLOUR_DARK_BLUE = 1; }
    enum Level { LOW = 0; HIGH = 1; }
    message Row { ${CELLS.map((cell, index) => `${typeOf(cell)} ${nameOf(cell)} = ${index + 1};`).join('\n')} }
    message Rows { repeated Row rows = 1; }`,
    root,
  );
  return protobuf({
    messages: [
      [Row, root.lookupType('Row')],
      [[Row], root.lookupType('Rows')],
    ],
  });
}
