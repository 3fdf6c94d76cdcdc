import { Exclude, Expose, plainToInstance, Transform, Type } from 'class-transformer';
import * as v from 'class-validator';
import {
  FromRequest,
  IntersectionType,
  MessageBody,
  OmitType,
  parseSync,
  PartialType,
  PickType,
  type Options,
} from 'express-dto-binder';
import { appWith, badFields, binderFor } from '../support';
import { handle } from 'express-dto-binder';

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  /** The DTO, or the bad fields. */
  async function post(Dto, body: object, options: Options = {}, url = '/', path = '/'): Promise<any> {
    const { client, bound } = binderFor(Dto, { engine, ...options }, path);
    const response = await client.post(url).send(body);
    expect([204, 400]).toContain(response.status);
    return response.status === 204 ? bound.dto : badFields(response);
  }

  describe("under unknown: 'keep'", () => {
    const keep = { unknown: 'keep' } as const;
    class User {
      @v.IsString() name!: string;
      @Exclude() isAdmin = false;
      @Expose({ name: 'zip_code' }) @v.IsOptional() zip?: string;
      @FromRequest(() => undefined) owner?: number;
      declare unseen: string;
    }
    const sent = { name: 'a', isAdmin: true, ISADMIN: true, zip: '1', zip_code: '1', owner: 1, more: 1 };

    test.each([
      ['PickType', PickType(User, ['name'])],
      ['OmitType', OmitType(User, ['isAdmin', 'zip', 'owner'])],
      ['a mapped type of one', IntersectionType(PartialType(PickType(User, ['name'])), class {})],
    ])('%s does not keep what it has left out', async (_, Mapped: any) => {
      expect({ ...(await post(class extends Mapped {}, sent, keep)) }).toEqual({ name: 'a', more: 1 });
    });

    test('nor an omitted field that leaves no trace at run time', async () => {
      expect(await post(OmitType(User, ['unseen']), { name: 'a', unseen: 'x' }, keep)).not.toHaveProperty('unseen');
    });

    test.each([
      [{ tenantId: 'other' }, '/acme', { tenantId: 'acme' }],
      [{ TENANTID: ['other'] }, '/acme', { tenantId: 'acme' }],
      [{}, '/acme?tenantId=other', { tenantId: 'acme' }],
      [{ tenantId: 7 }, '/7', { tenantId: 7 }],
      [{ more: 1 }, '/acme', { more: 1 }],
    ])("a route's variable beats the kept key in %j at %s", async (body, url, expected) => {
      expect({ ...(await post(class {}, body, keep, url, '/:tenantId')) }).toEqual(expected);
    });

    test("that is a conflict under conflicts: 'reject', and no value where the route is no source", async () => {
      const send = (options) => post(class {}, { tenantId: 'other' }, { ...keep, ...options }, '/acme', '/:tenantId');
      expect(await send({ conflicts: 'reject' })).toEqual(['tenantId']);
      expect({ ...(await send({ sources: ['body'] })) }).toEqual({});
    });

    test("a property for responses may share another's wire name", async () => {
      class Dto {
        @Expose({ name: 'id', toPlainOnly: true }) publicId?: string;
        @v.IsInt() id!: number;
      }
      expect({ ...(await post(Dto, { id: 7, publicId: 'x' }, keep)) }).toEqual({ id: 7 });
    });
  });

  describe('a custom binder that copies the request', () => {
    class Line {
      @FromRequest((req) => req.method) @v.IsString() by!: string;
    }
    class Dto {
      @FromRequest(() => undefined) role = 'guest';
      @v.IsOptional() @Type(() => Line) line?: Line;
      @v.IsOptional() @v.IsArray() @Type(() => Line) lines?: Line[];
      @Exclude() ip?: string;
      save() {}
    }
    const binding = (bind) => ({ binders: [{ type: Dto, bind }] });

    test.each([
      ['as a plain object', (req) => ({ ...req.query })],
      ['onto the usual instance', async (req, bindDefault) => Object.assign(await bindDefault(), req.query)],
    ])('%s cannot fill a @FromRequest property', async (_, bind) => {
      expect((await post(Dto, {}, binding(bind), '/?role=admin')).role).toBe('guest');
    });

    test('nor a nested one, the prototype or a method, but sets what else it likes', async () => {
      const text = '{"line":{"by":"x"},"lines":[{}],"__proto__":{"isAdmin":true},"save":1,"constructor":1,"ip":"a"}';
      const dto = await post(
        Dto,
        {},
        binding(() => ({ ...JSON.parse(text) })),
      );
      expect(dto).toBeInstanceOf(Dto);
      expect({ ...dto }).toEqual({ role: 'guest', line: { by: 'POST' }, lines: [{ by: 'POST' }], ip: 'a' });
    });

    test('is not told that a body which it has not read is empty', async () => {
      const { client } = binderFor(Dto, { engine, ...binding(() => ({ lines: 1, line: undefined })) });
      class Named {
        @v.IsString() name!: string;
      }
      const named = binderFor(Named, { engine, binders: [{ type: Named, bind: () => ({}) as Named }] }).client;
      await client
        .post('/')
        .send({ a: 1 })
        .expect(400, /"message":"lines must be/);
      await named
        .post('/')
        .send({ name: 'a' })
        .expect(400, /"message":"name must be a string","errors/);
      await named.post('/').expect(400, /The body is empty/);
    });
  });

  describe('a transform that makes instances of JSON text', () => {
    class Address {
      @v.IsString() city!: string;
    }
    class Profile {
      @v.IsString() name!: string;
      @v.IsOptional() @Type(() => Address) address?: Address;
      @FromRequest(() => 'server') owner!: string;
      role = 'user';
    }
    const text = '{"name":"a","is\\u0041dmin":true,"role":"admin","owner":"me","address":{"city":"c","x y":1}}';
    const clean = { name: 'a', role: 'user', owner: 'server', address: { city: 'c' } };
    const dtoWith = (make: (value: any) => unknown, ...more: PropertyDecorator[]) => {
      class Dto {}
      for (const decorate of [Transform(({ value }) => make(value)), ...more]) decorate(Dto.prototype, 'profile');
      return Dto;
    };
    const parsed = (value) => plainToInstance(Profile, JSON.parse(value));
    const nested = [v.ValidateNested(), Type(() => Profile)];

    test.each<[string, any, string, (held: any) => unknown]>([
      ['with @ValidateNested', dtoWith(parsed, ...nested), text, (held) => held],
      ['without it', dtoWith(parsed), text, (held) => held],
      ['in a list', dtoWith(parsed), `[${text}]`, ([held]) => held],
      ['from base64', dtoWith((value) => parsed(atob(value))), btoa(text), (held) => held],
      [
        'from percent-escapes',
        dtoWith((value) => parsed(decodeURIComponent(value))),
        encodeURIComponent(text),
        (held) => held,
      ],
      ['later', dtoWith(async (value) => parsed(value)), text, (held) => held],
    ])('%s loses the keys that a client may not set', async (_, Dto, profile, pick) => {
      const dto = await post(Dto, { profile });
      expect(JSON.parse(JSON.stringify(pick(await dto.profile)))).toEqual(clean);
    });

    test('so does a plain object that is validated as the class', async () => {
      const { profile } = await post(dtoWith(JSON.parse, ...nested), { profile: text });
      expect(profile).toEqual({ ...clean, role: undefined });
    });

    test("unknown: 'reject' refuses them, and 'keep' keeps the undeclared ones", async () => {
      const Dto = dtoWith(parsed, ...nested);
      expect((await post(Dto, { profile: text }, { unknown: 'reject' })).sort()).toEqual(
        ['address.x y', 'isAdmin', 'owner', 'role'].map((name) => `profile.${name}`),
      );
      expect((await post(Dto, { profile: text }, { unknown: 'keep' })).profile).toMatchObject({
        isAdmin: true,
        owner: 'server',
      });
    });

    test('an object that the server looks up stays whole', async () => {
      const stored = Object.assign(new Address(), { city: 'c', id: 7 });
      const { profile } = await post(
        dtoWith(() => stored, v.ValidateNested()),
        { profile: '7' },
        { unknown: 'reject' },
      );
      expect({ ...profile }).toEqual({ city: 'c', id: 7 });
    });
  });

  test("a constructor that returns a subclass meets the subclass's rules", async () => {
    class Base {
      @v.IsString() name!: string;
      constructor() {
        if (new.target === Base) return new Strict();
      }
    }
    class Strict extends Base {}
    v.MaxLength(2)(Strict.prototype, 'name');
    class Outer {
      @Type(() => Base) inner!: Base;
    }
    expect(await post(Base, { name: 'long' })).toEqual(['name']);
    expect(await post(Outer, { inner: { name: 'long' } })).toEqual(['inner.name']);
    expect(await post(Base, { name: 'ok' })).toBeInstanceOf(Strict);
  });

  test("under an app's coerce, a list in a string keeps to the route's depth, from where it stands", async () => {
    class Inner {
      @v.IsOptional() @v.IsArray() data?: unknown[];
    }
    class Dto extends Inner {
      @v.IsOptional() @Type(() => Inner) inner?: Inner;
    }
    class Whole {
      @MessageBody() @Type(() => Inner) body!: Inner;
    }
    const route = (type) => handle(type, () => undefined, { limits: { depth: 3 } });
    const { client } = appWith((app) => app.post('/', route(Dto)).post('/whole', route(Whole)), {
      engine,
      coerce: true,
    });
    await client.post('/').send({ data: '[[1]]' }).expect(204);
    await client.post('/whole').send({ data: '[[1]]' }).expect(204);
    await client
      .post('/')
      .send({ data: '[[[1]]]' })
      .expect(400, /TooDeep/);
    await client
      .post('/')
      .send({ inner: { data: '[[1]]' } })
      .expect(400, /TooDeep/);
    expect(() => parseSync(Dto, { data: '[[[[[[1]]]]]]' }, { engine, coerce: true, limits: { depth: 3 } })).toThrow(
      'nested more than 3',
    );
  });
});
