import { setTimeout as sleep } from 'node:timers/promises';
import { Type } from 'class-transformer';
import {
  ArrayUnique,
  IsArray,
  IsDefined,
  IsEmail,
  IsInt,
  IsNotEmptyObject,
  IsNumber,
  IsOptional,
} from 'class-validator';
import { IsString, Length, Matches, Min, MinLength, registerDecorator, useContainer, Validate } from 'class-validator';
import { ValidateBy, ValidateIf, ValidateNested, ValidatorConstraint } from 'class-validator';
import { explain, HttpError, requestOf } from 'express-dto-binder';
import { badFields, binderFor, hasFastPaths } from '../support';

const Check = (validate, name = 'custom', options = {}) => ValidateBy({ name, validator: { validate } }, options);
const codesOf = ({ body }) => body.responseStatus.errors.map(({ fieldName, errorCode }) => `${fieldName}:${errorCode}`);

describe.each(['compiled', 'reference'] as const)('with the %s engine', (engine) => {
  const clientFor = (Dto, options = {}) => binderFor(Dto, { engine, ...options }).client;

  test("every bad field is listed with class-validator's message and its full path", async () => {
    class Line {
      @Min(1) quantity!: number;
    }
    class Order {
      @IsEmail() email!: string;
      @MinLength(2, { message: '$target.$property needs $constraint1, not "$value"' }) name!: string;
      @IsArray() @Type(() => Line) lines!: Line[];
    }
    const { body } = await clientFor(Order)
      .post('/')
      .send({ email: 'x', name: 'a', lines: [{ quantity: 1 }, { quantity: 0 }] });
    expect(body.responseStatus).toEqual({
      errorCode: 'ValidationFailed',
      message: 'email must be an email, and 2 more',
      errors: [
        { errorCode: 'isEmail', fieldName: 'email', message: 'email must be an email' },
        { errorCode: 'minLength', fieldName: 'name', message: 'Order.name needs 2, not "a"' },
        { errorCode: 'min', fieldName: 'lines[1].quantity', message: 'quantity must not be less than 1' },
      ],
    });
  });

  test.each([
    [{}, 100],
    [{ limits: { errors: 3 } }, 3],
  ])('under %j, %d errors are reported', async (options, count) => {
    class Line {
      @Min(1) quantity!: number;
    }
    class Many {
      @IsArray() @Type(() => Line) lines!: Line[];
    }
    for (const quantity of [0, 'x']) {
      const response = await clientFor(Many, options)
        .post('/')
        .send({ lines: Array(200).fill({ quantity }) });
      expect(badFields(response)).toHaveLength(count);
    }
  });

  test('a value that failed conversion meets no further rule', async () => {
    const validate = jest.fn(() => false);
    class Dto {
      @Check(validate) @Min(1) @IsInt() qty!: number;
      @Check(validate) @IsInt({ each: true }) ids!: number[];
    }
    expect(codesOf(await clientFor(Dto).get('/?qty=x&ids=1,x'))).toEqual(['qty:InvalidValue', 'ids[1]:InvalidValue']);
    expect(validate).not.toHaveBeenCalled();
  });

  test('@ValidateIf turns all rules of a property off', async () => {
    class Dto {
      @IsString() country!: string;
      @ValidateIf((dto) => dto.country === 'US') @IsDefined() @Length(2, 2) state?: string;
      @Min(5, { validateIf: (dto) => dto.country === 'US' }) age = 1;
    }
    await clientFor(Dto).get('/?country=NO').expect(204);
    expect(codesOf(await clientFor(Dto).get('/?country=US'))).toEqual(['state:isDefined', 'state:isLength', 'age:min']);
  });

  class Address {
    @IsString({ always: true }) zip!: string;
  }
  class Grouped {
    @IsInt({ groups: ['update'] }) id!: number;
    @IsString() name!: string;
    @IsDefined({ groups: ['create'] }) owner!: string;
    @ValidateNested({ groups: ['create'] }) @Type(() => Address) home!: Address;
  }

  test.each([
    [{}, {}, 'id name owner home'],
    [{ groups: ['update'] }, { home: {} }, 'id'],
    [{ groups: ['create'] }, { home: {} }, 'owner home.zip'],
    [{ groups: ['update'], always: true }, {}, 'id name'],
    [{ strictGroups: true }, {}, 'name'],
    [{ skipMissingProperties: true }, { id: null }, 'owner'],
    [{ skipUndefinedProperties: true }, { id: null }, 'id owner'],
    [{ skipNullProperties: true }, { id: null, home: null }, 'name owner'],
  ])('under %j, %j lacks: %s', async (options, body, fields) => {
    expect(badFields(await clientFor(Grouped, options).post('/').send(body)).join(' ')).toBe(fields);
  });

  test('stopAtFirstError waits for an async rule, and dismissDefaultMessages blanks the text', async () => {
    const later = jest.fn(() => false);
    class Dto {
      @Check(later, 'later') @Check(async (value) => value !== 'taken', 'free') @MinLength(2) name!: string;
      @IsDefined() @Type(() => Address) home!: Address;
    }
    const client = clientFor(Dto, { stopAtFirstError: true, dismissDefaultMessages: true });
    const short = await client.get('/?name=a');
    expect(codesOf(short)).toEqual(['name:minLength', 'home:isDefined']);
    expect(short.body.responseStatus.errors[0].message).toBe('');
    expect(codesOf(await client.get('/?name=taken&home={}'))).toEqual(['name:free', 'home.zip:isString']);
    expect(later).not.toHaveBeenCalled();
  });

  test('async validators keep the declared order, and each reaches its own request', async () => {
    const isCaller = (wait) => async (value, args) => {
      await sleep(wait);
      return value === requestOf(args.object)!.get('X-User');
    };
    class Inner {
      @Check(isCaller(0), 'caller', { each: true }) names!: string[];
    }
    class Dto {
      @Check(isCaller(15)) owner!: string;
      @Type(() => Inner) inner!: Inner;
    }
    const client = clientFor(Dto);
    const send = (user) =>
      client
        .post('/')
        .set('X-User', user)
        .send({ owner: 'a', inner: { names: ['a', 'a'] } });
    const [good, bad] = await Promise.all([send('a'), send('b')]);
    expect(good.status).toBe(204);
    expect(badFields(bad)).toEqual(['owner', 'inner.names']);
  });

  test("a user's validator that throws is the server's fault, unless it throws an HttpError", async () => {
    const rejects = () => Promise.reject(new Error('database down'));
    class Dto {
      @Check(rejects) a?: string;
      @Check((value) => {
        if (value) throw new HttpError(409, 'Taken', 'Taken');
        return true;
      })
      @Check(rejects, 'other')
      b?: string;
    }
    const { client, logged } = binderFor(Dto, { engine });
    await client.get('/?b=1').expect(409);
    await client.get('/').expect(500);
    expect(logged.map(({ message }) => message)).toEqual(['database down']);
  });

  test.each([
    ['{"email":"\\ud800@example.com"}', 'email'],
    ['{"price":1e-7}', 'price'],
    ['{"meta":{"hasOwnProperty":1}}', 'meta'],
  ])('%s, on which a built-in validator throws, is a 400', async (json, field) => {
    class Dto {
      @IsOptional() @IsEmail() email?: string;
      @IsOptional() @IsNumber({ maxDecimalPlaces: 2 }) price?: number;
      @IsOptional() @IsNotEmptyObject() meta?: object;
    }
    expect(badFields(await clientFor(Dto).post('/').type('json').send(json).expect(400))).toEqual([field]);
  });

  test("a user's validator with a built-in's name is run, and says nothing of the type", async () => {
    function Even(target, propertyName) {
      const validator = { validate: (value) => value % 2 === 0, defaultMessage: () => '$property must be even' };
      registerDecorator({ name: 'isInt', target: target.constructor, propertyName, validator });
    }
    class Dto {
      @Even @IsNumber() n!: number;
      @Check((value) => value === 'today', 'isDate') when!: string;
    }
    await clientFor(Dto).get('/?n=2&when=today').expect(204);
    expect(badFields(await clientFor(Dto).get('/?n=3&when=today'))).toEqual(['n']);
  });

  test('two rules of one name give one error, and @ArrayUnique takes its identifier', async () => {
    class Dto {
      @Matches(/a/) @Matches(/b/) text!: string;
      @ArrayUnique((item) => item.id) items!: object[];
    }
    const response = await clientFor(Dto)
      .post('/')
      .send({ text: 'c', items: [{ id: 1 }, { id: 1 }] });
    expect(codesOf(response)).toEqual(['text:matches', 'items:arrayUnique']);
  });

  test('a validator class comes from the container, also one that is set after the route', async () => {
    @ValidatorConstraint({ name: 'known' })
    class Known {
      constructor(private readonly names: string[]) {}
      validate(value) {
        return this.names.includes(value);
      }
    }
    class Dto {
      @Validate(Known) name!: string;
    }
    const client = clientFor(Dto);
    useContainer({ get: (type) => (type === Known ? new Known(['ada']) : undefined) }, { fallback: true });
    await client.get('/?name=ada').expect(204);
    expect(codesOf(await client.get('/?name=bob'))).toEqual(['name:known']);
  });
});

const fastPathTest = hasFastPaths ? test : test.skip;

fastPathTest('explain tells the path of each property: one custom validator leaves the others inlined', () => {
  class Line {
    @IsInt() @Min(1) quantity!: number;
  }
  class Order {
    @Check(() => true) code!: string;
    @IsArray() @Type(() => Line) lines!: Line[];
  }
  expect(explain(Order)).toEqual([
    { property: 'Order.code', path: 'compiled' },
    { property: 'Order.lines', path: 'inlined' },
    { property: 'Line.quantity', path: 'inlined' },
  ]);
  expect(explain(Line, { engine: 'reference' })).toEqual([{ property: 'Line.quantity', path: 'reference' }]);
});
