import { Expose, Type } from 'class-transformer';
import { IsArray, IsString, ValidateNested } from 'class-validator';
import { bind, From, handle, HttpError, MessageBody, RequestStream, Returns, Route } from 'express-dto-binder';
import { Upload, UseFilter, Wrapped, Xml } from 'express-dto-binder';
import { appWith, binderFor } from '../support';

class Plain {
  name = '';
}

describe('an unusable DTO throws when its route is declared', () => {
  class TwoBodies {
    @MessageBody() a!: string;
    @RequestStream() b!: unknown;
  }
  class PinnedBody {
    @MessageBody() @From('query') a!: string;
  }
  class BodyAndFile {
    @MessageBody() a!: string;
    @Upload() file!: unknown;
  }
  class SameName {
    @Expose({ name: 'b' }) a!: string;
    @IsString() b!: string;
  }
  class UnknownItems {
    @ValidateNested({ each: true }) lines!: Plain[];
  }
  class Circular {
    @Type(() => undefined as any) other!: unknown;
  }
  class NeedsArguments {
    @IsString() name: string;
    constructor(init: { name: string }) {
      this.name = init.name;
    }
  }
  class ListAttribute {
    @Xml({ as: 'attribute' }) @IsArray() items!: string[];
  }
  class HoldsPlain {
    @Type(() => Plain) value!: Plain;
  }
  class Outer {
    @Type(() => SameName) inner!: SameName;
  }

  test.each([
    [Plain, /Plain has fields but no decorators.*experimentalDecorators/],
    [HoldsPlain, /HoldsPlain.value is a Plain, which has fields but no decorators/],
    [TwoBodies, /TwoBodies.b cannot take the body/],
    [PinnedBody, /cannot have @From/],
    [BodyAndFile, /BodyAndFile.file can get nothing from the body/],
    [SameName, /same wire name/],
    [UnknownItems, /Add @Type.*another copy of class-transformer/],
    [Circular, /circular import/],
    [NeedsArguments, /no arguments/],
    [ListAttribute, /cannot be an XML attribute/],
    [Outer, /SameName\.\w has the same wire name/],
    [undefined, /needs a DTO class/],
  ])('%p', (Dto: any, message) => {
    expect(() => bind(Dto)).toThrow(message);
  });

  test('a missing handler too', () => {
    expect(() => handle(class Empty {}, undefined as any)).toThrow(/needs a function/);
  });
});

describe("what depends on the app's options is a logged 500 at the first request", () => {
  class Money {
    constructor(readonly cents: number) {}
  }
  class NeedsConverter {
    @Type(() => Money) value!: Money;
  }
  class NeedsWrapper {
    @Wrapped(Plain) value!: Plain;
  }

  test.each([
    [NeedsConverter, /give the class a converter/],
    [NeedsWrapper, /not in the wrappers option/],
  ])('%p', async (Dto: any, message) => {
    const { client, logged } = binderFor(Dto);
    await client.get('/').expect(500);
    expect(logged[0].message).toMatch(message);
  });
});

describe('a decorator that is used wrongly says how', () => {
  const standard = { kind: 'field', name: 'a' } as any;

  test.each([
    [() => MessageBody()(undefined as any, standard), /experimentalDecorators/],
    [() => (Route('/a') as any)(Plain, standard), /experimentalDecorators/],
    [() => (Returns(Plain) as any)(Plain, standard), /experimentalDecorators/],
    [() => (UseFilter({ onResult: String }) as any)(Plain, standard), /experimentalDecorators/],
    [() => MessageBody()(Plain, 'a'), /instance property/],
    [() => From('form' as any), /one of: route, query/],
    [() => Route('orders'), /starts with \//],
    [() => Route('/orders', 'GOT'), /"GOT" is not an HTTP verb/],
    [() => Returns(undefined as any), /needs a class/],
    [() => Upload({ maxSize: 'big' }), /maxSize/],
    [() => Upload({ types: ['png'] }), /types/],
    [() => Upload({ limit: 1 } as any), /takes multiple/],
    [() => Wrapped(undefined as any), /class of a wrapper/],
    [() => new HttpError(200, 'Fine', 'Fine'), /from 400 to 599/],
  ])('%s', (use, message) => {
    expect(use).toThrow(message);
  });
});

test('a class of bare fields is no error once a converter for it is known', async () => {
  class Slug {
    text = '';
  }
  class Dto {
    @Type(() => Slug) slug!: Slug;
  }
  const parse = (text) => Object.assign(new Slug(), { text });
  const { client } = appWith(
    (app) =>
      app.get(
        '/',
        handle(Dto, ({ slug }) => slug.text),
      ),
    { converters: [{ type: Slug, parse, format: String }] },
  );
  await client.get('/?slug=a').expect('"a"');
});

test("a foreign class under a string's validator binds the string, as it always has", async () => {
  class Dto {
    @Type(() => Plain) @IsString() id!: unknown;
  }
  const { client, bound } = binderFor(Dto);
  await client.get('/?id=abc').expect(204);
  expect(bound.dto!.id).toBe('abc');
});
