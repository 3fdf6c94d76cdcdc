import { Transform } from 'class-transformer';
import { IsOptional, IsString, ValidateBy } from 'class-validator';
import { FromRequest, parseSync, requestOf } from 'express-dto-binder';

/** A class as ES2022 has it, whichever compiler reads this file. */
function classOf(members: string, heritage = '') {
  const Dto = (0, eval)(`(class Dto ${heritage} { user; first; second; third = 'c'; other; ${members} })`);
  for (const key of ['first', 'second', 'third']) for (const one of [IsOptional(), IsString()]) one(Dto.prototype, key);
  FromRequest(() => 'ann')(Dto.prototype, 'user');
  return Dto;
}

const ENTRIES = [
  ['user', 'ann'],
  ['second', 'b'],
  ['third', 'c'],
];

describe.each(['one pass', 'the general path'])('an instance with a field that was not sent, from %s', (path) => {
  function bind(Dto): any {
    if (path !== 'one pass') Transform(({ obj }) => obj.second)(Dto.prototype, 'second');
    return parseSync(Dto, { second: 'b' }, { request: {} });
  }

  test('is of its class, and has the other fields in their order', () => {
    const Dto = classOf('static { this.kind = 1; } get both() { return this.second + this.third; }');
    const dto = bind(Dto);
    expect(dto.both).toBe('bc');
    expect([Object.getPrototypeOf(dto) === Dto.prototype, Object.entries(dto)]).toEqual([true, ENTRIES]);
  });

  test.each([
    ['a private field', '#secret = 1; static isWhole(dto) { return #secret in dto; }'],
    ['a function that is bound to it', 'self = () => this; static isWhole(dto) { return dto.self() === dto; }'],
    [
      'what a method has noted of it',
      'x = this.note(); note() { Dto.last = this; } static isWhole(dto) { return Dto.last === dto; }',
    ],
    ['a field under a symbol', '[Symbol.for("s")] = 1; static isWhole(dto) { return Symbol.for("s") in dto; }'],
    ['a field over a setter', 'x = 1; set x(_) {} static isWhole(dto) { return dto.x === 1; }'],
    [
      "a base class's hidden field",
      'static isWhole(dto) { return dto.hidden; }',
      'extends function () { Object.defineProperty(this, "hidden", { value: true }); }',
    ],
  ])('keeps %s', (...[, members, heritage]) => {
    const Dto = classOf(members, heritage);
    const dto = bind(Dto);
    expect([Dto.isWhole(dto), Object.entries(dto).slice(0, 3)]).toEqual([true, ENTRIES]);
  });
});

test('requestOf knows a frozen instance, and leaves no trace on any', () => {
  const found: unknown[] = [];
  class Named {
    @ValidateBy({ name: 'own', validator: { validate: (_, args) => found.push(requestOf(args!.object)) > 0 } })
    name!: string;
  }
  const request = {};
  const dto = parseSync(Named, { name: 'a' }, { request });
  parseSync(Named, { name: 'a' }, { request, revivers: [{ type: Named, revive: Object.freeze }] });
  expect(found.map((one) => one === request)).toEqual([true, true]);
  expect([Reflect.ownKeys(dto), requestOf(undefined as never)]).toEqual([['name'], undefined]);
});
