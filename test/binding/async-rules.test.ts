import { Transform, Type } from 'class-transformer';
import {
  ArrayMaxSize,
  ArrayMinSize,
  IsArray,
  IsInt,
  IsOptional,
  Min,
  ValidateBy,
  ValidateNested,
} from 'class-validator';
import { services, serviceStack } from 'express-dto-binder';
import { mount } from '../services/support';
import { badFields, binderFor } from '../support';

const codesOf = ({ body }) => body.responseStatus.errors.map(({ fieldName, errorCode }) => `${fieldName}:${errorCode}`);

/** An async validator that counts its calls, and how many were under way at once. */
function lookUp(passes: (value) => boolean = () => true) {
  const seen = { calls: 0, open: 0, most: 0 };
  async function validate(value) {
    seen.calls++;
    seen.most = Math.max(seen.most, ++seen.open);
    await new Promise(setImmediate);
    seen.open--;
    return passes(value);
  }
  return { seen, Exists: (options = {}) => ValidateBy({ name: 'exists', validator: { validate } }, options) };
}

const times = (count: number, make: (index: number) => unknown) => Array.from({ length: count }, (_, i) => make(i));

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  const send = (Dto, body, options = {}) =>
    binderFor(Dto, { engine, ...options })
      .client.post('/')
      .send(body);

  describe('a list that has broken its size rule', () => {
    const { seen, Exists } = lookUp();
    class Part {
      @Exists() id?: number;
    }
    class Item {
      @Exists() id?: number;
      @IsOptional() @Min(1) count?: number;
      @IsOptional() @IsArray() @Type(() => Part) parts?: Part[];
    }
    class Order {
      @IsOptional() @ArrayMinSize(2) @ArrayMaxSize(3) @Type(() => Item) items?: Item[];
      @IsOptional() @ArrayMaxSize(3) @Exists({ each: true }) ids?: number[];
      @IsOptional() @Type(() => Part) beside?: Part;
    }
    beforeEach(() => void (seen.calls = 0));

    test.each([
      [{ items: times(60, () => ({ parts: [{}] })) }, ['items:arrayMaxSize']],
      [{ items: [{}] }, ['items:arrayMinSize']],
      [{ ids: [1, 2, 3, 4] }, ['ids:arrayMaxSize']],
      [{ items: [{}, {}, {}, 7] }, ['items[3]:InvalidValue']],
    ])('has no async validator run on its items (%#)', async (body, codes) => {
      for (const stopAtFirstError of [false, true]) {
        expect(codesOf(await send(Order, body, { stopAtFirstError }))).toEqual(codes);
      }
      expect(seen.calls).toBe(0);
    });

    test("still has its items' built-in rules checked, and its neighbours' own", async () => {
      const response = await send(Order, { items: [{ count: 0 }], beside: {} });
      expect(codesOf(response)).toEqual(['items:arrayMinSize', 'items[0].count:min']);
      expect(seen.calls).toBe(1);
    });
  });

  describe.each([
    ['the items of a list', () => ({ items: times(300, (id) => ({ id })) })],
    ['each', () => ({ ids: times(300, (id) => id) })],
    ['each, in the items of a list', () => ({ items: times(20, () => ({ ids: times(15, (id) => id) })) })],
    ['a chain of objects', () => times(50, () => 0).reduce((next) => ({ next, ids: [1, 2, 3, 4, 5, 6] }), undefined)],
  ])('async validators on %s', (_, body) => {
    function dtoWith(Exists) {
      class Node {
        @IsOptional() @Exists() id?: number;
        @IsOptional() @Exists({ each: true }) ids?: number[];
        @IsOptional() @IsArray() @Type(() => Node) items?: Node[];
        @IsOptional() @Type(() => Node) next?: Node;
      }
      return Node;
    }

    test.each([
      [{}, 32],
      [{ limits: { concurrency: 1 } }, 1],
      [{ limits: { concurrency: 5 }, stopAtFirstError: true }, 5],
    ])('all run under %j, %i at a time', async (options, most) => {
      const { seen, Exists } = lookUp();
      await send(dtoWith(Exists), body(), options).expect(204);
      expect(seen).toEqual({ calls: 300, open: 0, most });
    });

    test('stop at limits.errors', async () => {
      const { seen, Exists } = lookUp(() => false);
      const response = await send(dtoWith(Exists), body(), { limits: { errors: 2, concurrency: 4 } }).expect(400);
      expect(badFields(response).length).toBeLessThanOrEqual(2);
      expect(seen.calls).toBeLessThanOrEqual(12);
    });
  });

  test('errors keep their order, and the last item of a long list is checked too', async () => {
    const { Exists } = lookUp((id) => id % 100 !== 99);
    class Item {
      @Exists() id!: number;
    }
    class Order {
      @IsArray() @Type(() => Item) items!: Item[];
      @Min(1) count = 0;
    }
    const response = await send(Order, { items: times(300, (id) => ({ id })) });
    expect(badFields(response)).toEqual(['items[99].id', 'items[199].id', 'items[299].id', 'count']);
  });

  test('what a transform puts at the end of a long list is still checked', async () => {
    const { Exists } = lookUp();
    class Item {
      @Exists() id!: number;
    }
    class Order {
      @ValidateNested({ each: true }) @Transform(({ value }) => [...value, 7]) @Type(() => Item) items!: Item[];
    }
    expect(codesOf(await send(Order, { items: times(100, () => ({})) }))).toEqual(['items:nestedValidation']);
  });

  test('no further validator starts once one has failed the request', async () => {
    const { seen, Exists } = lookUp(() => {
      throw new Error('database down');
    });
    class Order {
      @Exists({ each: true }) ids!: number[];
    }
    await send(Order, { ids: times(300, (id) => id) }).expect(500);
    expect(seen.calls).toBe(32);
  });
});

test('the items of a batch share limits.errors', async () => {
  const { seen, Exists } = lookUp(() => false);
  class Step {
    @IsInt() @Exists() n!: number;
  }
  const client = mount(services({ plugins: [serviceStack()], limits: { errors: 3 } }).add(Step, jest.fn()));
  const response = await client.post('/api/Step[]').send(times(50, (n) => ({ n })));
  expect(badFields(response)).toEqual(['[0].n', '[1].n', '[2].n']);
  expect(seen.calls).toBe(3);
});
