import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import Ajv07 from 'ajv';
import Ajv2020 from 'ajv/dist/2020';
import { Exclude, Expose, Transform, Type } from 'class-transformer';
import { IsArray, IsEnum, IsInt, IsOptional, IsString, Min } from 'class-validator';
import { From, FromRequest, MessageBody, standardSchema } from 'express-dto-binder/standalone';

class Cat {
  @IsEnum({ Short: 1, Long: 2 }) fur!: number;
}
const discriminator = { property: 'kind', subTypes: [{ name: 'cat', value: Cat }] };

class Person {
  @Expose({ name: 'full_name' }) @IsString() name!: string;
  @Exclude({ toPlainOnly: true }) @IsOptional() @IsString() password?: string;
  @From('header') @IsOptional() @IsString() tenant?: string;
  @From('query') @IsOptional() @IsString() page?: string;
  @IsOptional() @Type(() => Object, { discriminator }) pet?: Cat;
  @IsOptional() @Type(() => Person) parent?: Person;
}

describe('an instance of the DTO', () => {
  class Payment {
    @Expose({ name: 'euros' }) @Transform(({ value }) => value * 100) @IsInt() @Min(1) cents!: number;
    @FromRequest((request: { user: string }) => request.user) @IsString() payer!: string;
  }
  const { validate } = standardSchema(Payment, { request: { user: 'ann' } })['~standard'];

  test('passes as it is, with no second run of its transforms', () => {
    const { value } = validate({ euros: 2 }) as any;
    expect(validate(value)).toEqual({ value: { cents: 200, payer: 'ann' } });
  });

  test('is still validated', () =>
    expect(validate(Object.assign(new Payment(), { cents: 0 }))).toEqual({
      issues: [{ message: expect.stringContaining('must not be less than 1'), path: ['euros'] }],
    }));

  test('cannot set what only the server may', () =>
    expect(validate(Object.assign(new Payment(), { cents: 1, payer: 'bob' }))).toMatchObject({
      value: { payer: 'ann' },
    }));
});

describe('jsonSchema', () => {
  const schema: StandardSchemaV1<unknown, Person> & StandardJSONSchemaV1<unknown, Person> = standardSchema(Person);
  const { input, output } = schema['~standard'].jsonSchema;
  const target = 'draft-2020-12';

  test.each([
    ['draft-2020-12', Ajv2020],
    ['draft-07', Ajv07],
  ])('stands by itself in %s, with no keyword of OpenAPI', (target, Ajv) => {
    const fits = new Ajv({ strictTypes: false }).compile(input({ target }));
    const withFur = (fur: number) => ({ full_name: 'a', parent: { full_name: 'b', pet: { kind: 'cat', fur } } });
    expect([fits(withFur(1)), fits(withFur(3)), fits({})]).toEqual([true, false, false]);
  });

  test('has what the input can set, and what is written', () => {
    expect(Object.keys(input({ target }).properties!)).toEqual(['full_name', 'password', 'pet', 'parent']);
    expect(Object.keys(output({ target }).properties!)).toEqual(['full_name', 'tenant', 'page', 'pet', 'parent']);
  });

  test('follows the options, and names no schema that nothing refers to', () =>
    expect(
      standardSchema(Cat, { naming: 'PascalCase', unknown: 'reject' })['~standard'].jsonSchema.input({ target }),
    ).toEqual({
      $schema: 'https://json-schema.org/draft/2020-12/schema',
      type: 'object',
      properties: { Fur: { type: 'integer', enum: [1, 2] } },
      required: ['Fur'],
      additionalProperties: false,
    }));

  test('is that of the body for @MessageBody()', () => {
    class Cats {
      @MessageBody() @IsArray() @Type(() => Cat) cats!: Cat[];
    }
    expect(standardSchema(Cats)['~standard'].jsonSchema.input({ target })).toMatchObject({
      type: 'array',
      items: { $ref: '#/$defs/Cat' },
    });
  });

  test('throws for another target', () =>
    expect(() => input({ target: 'openapi-3.0' })).toThrow('It has: draft-2020-12, draft-07'));
});
