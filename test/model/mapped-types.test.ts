import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import {
  Describe,
  From,
  FromRequest,
  HttpError,
  IntersectionType,
  OmitType,
  parseSync,
  PartialType,
  PickType,
  Returns,
  Route,
  serialize,
  Upload,
  UseFilter,
  Xml,
} from 'express-dto-binder';
import { documentOf } from '../plugins/open-api/documents';
import { badFields, binderFor, echoing } from '../support';

class Address {
  @v.IsString() city!: string;
}

class Stamped {
  @Transform(({ value }) => `${value}1`) @v.IsString() code = 'none';
  createdBy = 'server';
}

class NewTask extends Stamped {
  @Describe({ description: 'Short.', required: true }) @v.Length(1, 5) title!: string;
  @v.IsBoolean() done = false;
  @v.IsOptional() @v.IsString() note?: string | null;
  @Expose({ name: 'n' }) count = 1;
  @Expose() @Transform(({ value }) => value ?? 'computed') computed!: string;
  @Type(() => Address) address!: Address;
  @v.IsString({ each: true }) tags = new Set<string>();
  @Transform(({ value }) => `${value}2`) override code = 'none';
}

describe.each(['compiled', 'reference'] as const)('PartialType under the %s engine', (engine) => {
  class EditTask extends PartialType(NewTask) {}

  test.each([
    [{}, {}],
    [{ title: 'x' }, { title: 'x' }],
    [
      { note: null, done: false },
      { note: null, done: false },
    ],
    [{ code: 'a' }, { code: 'a12' }],
    [{ tags: ['a'] }, { tags: new Set(['a']) }],
  ])('binds only what was sent: %j', (input, expected) => {
    const dto = parseSync(EditTask, input, { engine });
    expect(dto).toBeInstanceOf(EditTask);
    expect({ ...dto }).toStrictEqual(expected);
  });

  test.each([
    [{ title: null, done: null, address: null }, ['title', 'done', 'address']],
    [{ title: 'too long', address: {} }, ['title', 'address.city']],
  ])('refuses %j as the original does', async (body, fields) => {
    expect(badFields(await echoing(EditTask, { engine }).patch('/').send(body).expect(400))).toEqual(fields);
  });

  test('a type that only the default told is still known', async () => {
    await echoing(EditTask, { engine }).get('/?n=7').expect(200, { n: 7, computed: 'computed' });
  });
});

test('the two libraries see a partial as one too, and the original is unchanged', () => {
  class Edit extends PartialType(PickType(NewTask, ['title', 'done'])) {}
  const faults = (type, plain) =>
    v.validateSync(plainToInstance(type, plain) as object).map(({ property }) => property);
  expect([faults(Edit, {}), faults(Edit, { done: null })]).toEqual([[], ['done']]);
  expect(faults(NewTask, {})).toEqual(['title']);
});

test('a partial is documented with its rules and descriptions, and with nothing required', () => {
  @Route('/', 'PATCH')
  class Edit extends PartialType(PickType(NewTask, ['title', 'done'])) {}
  expect(documentOf([Edit]).components.schemas.Edit).toEqual({
    type: 'object',
    properties: {
      title: { type: 'string', minLength: 1, maxLength: 5, description: 'Short.' },
      done: { type: 'boolean' },
    },
  });
});

test('Pick, Omit and Intersection keep rules and defaults, and bind nothing else', () => {
  class Paging {
    @v.IsInt() @v.Min(1) page = 1;
    @v.MinLength(2) title!: string;
  }
  class Find extends IntersectionType(OmitType(PickType(NewTask, ['title', 'done', 'note']), ['note']), Paging) {}
  const dto = parseSync(Find, { title: 'ab', note: 'x', code: 'x' });
  expect({ ...dto }).toStrictEqual({ title: 'ab', done: false, page: 1 });
  for (const title of ['a', 'abcdef']) expect(() => parseSync(Find, { title })).toThrow(/title must be/);
});

test('a base that two classes share runs its transform once', () => {
  class Other extends Stamped {}
  expect(parseSync(IntersectionType(Stamped, Other), { code: 'a' }).code).toBe('a1');
});

describe.each([
  ['PartialType', (type) => PartialType(type)],
  ['OmitType', (type) => OmitType<any, 'x'>(type, ['x'])],
  ['PickType', (type) => PickType<any, string>(type, ['tenant', 'picture', 'role', 'name', 'secret', 'owner'])],
  ['IntersectionType', (type) => IntersectionType(type, class {})],
])('%s', (_, map: any) => {
  test('keeps pinned sources, uploads and values from the server', async () => {
    class Original {
      @From('header', 'X-Tenant') @v.IsString() tenant!: string;
      @FromRequest((req) => req.get('X-User')) @v.IsString() owner!: string;
      @Upload() picture!: object;
    }
    const { client, bound } = binderFor<any>(class extends map(Original) {});
    const send = () =>
      client
        .post('/')
        .set('X-Tenant', 'a')
        .field({ tenant: 'b', owner: 'b' })
        .attach('picture', Buffer.from('x'), 'p.png');
    await send().set('X-User', 'me').expect(204);
    expect(bound.dto).toMatchObject({ tenant: 'a', owner: 'me', picture: { name: 'p.png' } });
    expect(badFields(await send().expect(400))).toEqual(['owner']);
  });

  test('keeps closed what a class or its base excludes', () => {
    class Base {
      @Exclude() @v.IsOptional() secret?: string;
    }
    @Exclude()
    class Closed extends Base {
      @Expose() @v.IsString() name!: string;
      @v.IsOptional() role?: string;
      @Expose() @Exclude({ toPlainOnly: true }) override secret?: string = undefined;
    }
    class Derived extends map(Closed) {}
    const input = { name: 'a', role: 'admin', secret: 's' };
    expect({ ...parseSync(Derived, input) }).toEqual({ name: 'a' });
    expect(serialize(Object.assign(new Derived(), input))).toEqual({ name: 'a' });
  });

  test('keeps filters, the namespace and the response type, but not the status', async () => {
    @UseFilter({ beforeBind: ({ req }) => (req.get('X-Key') ? undefined : new HttpError(401, 'No', 'No')) })
    @Returns(Address, { status: 201 })
    @Xml({ name: 'O', namespace: 'urn:o' })
    class Original {
      @v.IsString() name = 'a';
    }
    class Derived extends map(Original) {}
    await echoing(Derived).post('/').expect(401);
    await echoing(Derived).post('/').set('X-Key', '1').expect(200, {});
    expect(serialize(new Derived(), { format: 'xml' })).toContain('<Derived xmlns="urn:o"');
  });

  test('keeps methods and private fields, which rules and setters use', () => {
    class Original {
      #name = '';
      @v.ValidateIf((dto) => dto.isStrict()) @v.IsInt() role?: number;
      @v.IsString() set name(name: string) {
        this.#name = name.trim();
      }
      get name() {
        return this.#name;
      }
      isStrict() {
        return this.#name === 'strict';
      }
    }
    expect(parseSync<any>(map(Original), { name: ' a ', role: 1.5 }).name).toBe('a');
    expect(() => parseSync(map(Original), { name: 'strict', role: 1.5 })).toThrow('role must be an integer');
  });
});

test('a missing class or list of keys is named', () => {
  expect(() => PartialType(undefined as any)).toThrow('PartialType needs a DTO class');
  expect(() => PickType(NewTask, 'title' as any)).toThrow('PickType needs a list');
});
