import * as v from 'class-validator';
import { IntersectionType, OmitType, parseSync, PartialType, PickType } from 'express-dto-binder';

class Tagged {
  private _tags: string[] = ['default'];
  private _name = 'anon';
  @v.IsOptional() note?: string;
  @v.IsString({ each: true }) set tags(tags: string[]) {
    this._tags.push(...tags);
  }
  get tags() {
    return this._tags;
  }
  @v.MinLength(5) set name(name: string) {
    this._name = name;
  }
  get name() {
    return this._name.trim();
  }
}

class Coded {
  #code = 'none';
  @v.IsInt() size = 1;
  @v.IsString() set code(code: string) {
    this.#code = code.toUpperCase();
  }
  get code() {
    return this.#code;
  }
  grow() {
    this.size += this.#code.length;
    return this;
  }
}

test('a picked accessor keeps the field behind it, which shows once it is set', () => {
  class Dto extends PickType(Tagged, ['tags']) {}
  expect([new Dto().tags, { ...new Dto() }]).toEqual([['default'], {}]);
  expect({ ...parseSync(Dto, { tags: ['a'] }) }).toEqual({ _tags: ['default', 'a'] });
  expect(new Dto().tags).toEqual(['default']);
});

test.each([
  ['PartialType', PartialType(Tagged)],
  ['a mapped type of it', OmitType(PartialType(Tagged), ['note'])],
])('in %s, an accessor has no value until it is sent', (_, Dto: any) => {
  const dto = parseSync<any>(Dto, { tags: ['a'] });
  expect([dto.tags, dto.name]).toEqual([['default', 'a'], undefined]);
  expect(() => parseSync(Dto, { name: 'ab' })).toThrow('name must be longer');
});

test.each([
  ['first', IntersectionType(Coded, PartialType(Tagged))],
  ['second', IntersectionType(PartialType(Tagged), Coded)],
])('private fields work in the %s class of an intersection', (_, Dto: any) => {
  const [dto, other] = [parseSync<any>(Dto, { code: 'ab', size: 5 }), parseSync<any>(Dto, {})];
  expect(dto.grow()).toBe(dto);
  expect([dto.code, dto.size, other.code, other.size]).toEqual(['AB', 7, 'none', 1]);
});

test('each instance has defaults of its own, and a function field is bound to it', () => {
  let next = 0;
  class Original {
    @v.IsInt() id = next++;
    @v.IsArray() list = [];
    self = () => this;
  }
  const Plain = OmitType(Original, ['self']);
  const [first, second] = [new Plain(), new Plain()];
  expect([second.id - first.id, first.list === second.list]).toEqual([1, false]);
  const bound = new (OmitType(Original, ['id']))();
  expect(bound.self()).toBe(bound);
});

test('an origin is not constructed for an instance that takes no field of it', () => {
  let made = 0;
  class Wide {
    other = made++;
  }
  v.IsOptional()(Wide.prototype, 'a');
  const Dto = PickType<any, string>(Wide, ['a']);
  const before = made;
  expect([{ ...new Dto() }, made]).toEqual([{}, before]);
});

test('a class whose default refers to one that is declared later keeps that default', () => {
  class Early {
    @v.IsOptional() part = new Late();
  }
  const Dto = IntersectionType(class {}, Early);
  class Late {}
  expect(new Dto().part).toBeInstanceOf(Late);
});

test.each([
  ['PickType', PickType(Coded, ['code', 'size'])],
  ['a mapped type of it', PartialType(PickType(Coded, ['code', 'size']))],
  ['a mapped type of a later class of an intersection', OmitType(IntersectionType(class {}, Coded), [])],
])('private fields work in %s', (_, Dto: any) => {
  const dto = parseSync<any>(Dto, { code: 'ab', size: 5 });
  expect([dto.code, dto.grow().size]).toEqual(['AB', 7]);
});

test('so do those of a class whose methods only read and set fields', () => {
  class Counter {
    #count = 10;
    other = 1;
    @v.IsInt() step = 1;
    next() {
      this.step++;
      return (this.#count += this.step);
    }
  }
  for (const Dto of [PickType(Counter, ['step']), PartialType(PickType(Counter, ['step']))] as any[]) {
    const dto = parseSync<any>(Dto, { step: 2 });
    expect([dto.next(), dto.next(), { ...dto }]).toEqual([13, 17, { step: 4 }]);
  }
});
