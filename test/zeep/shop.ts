import { Transform, Type } from 'class-transformer';
import { Allow, IsArray, IsBoolean, IsDate, IsEnum, IsInt, IsNumber, IsObject, IsOptional } from 'class-validator';
import { IsString, Min, ValidateNested } from 'class-validator';
import { getSoapMessage, HttpError, MessageBody, Returns, Route, services, soap, Xml } from 'express-dto-binder';
import type { Services } from 'express-dto-binder';

export const NAMESPACE = 'urn:example:shop';

enum Size {
  Small = 'small',
  Large = 'large',
}

class Line {
  @IsString() sku!: string;
  @IsInt() @Min(1) quantity!: number;
  @IsOptional() @IsArray() @IsString({ each: true }) tags?: string[];
}

class Parcel {
  @IsArray() @ValidateNested({ each: true }) @Type(() => Line) lines!: Line[];
}

class Order {
  @IsString() customer!: string;
  @IsOptional() @IsDate() due?: Date | null;
  @IsOptional() @IsString() note?: string | null;
  @IsArray() @ValidateNested({ each: true }) @Type(() => Parcel) parcels!: Parcel[];
}

@Returns(Order)
class PlaceOrder extends Order {}

abstract class Pet {
  @IsString() name!: string;
}

class Cat extends Pet {
  @IsInt() lives!: number;
}

class Dog extends Pet {
  @IsBoolean() good!: boolean;
}

const subTypes = [
  { name: 'cat', value: Cat },
  { name: 'dog', value: Dog },
];
const AsPet = (): PropertyDecorator => Type(() => Pet, { discriminator: { property: 'kind', subTypes } });

class Price {
  @Xml({ as: 'attribute' }) @IsString() currency!: string;
  @Xml({ as: 'text' }) @IsNumber() amount!: number;
}

class Tree {
  @IsString() label!: string;
  @IsOptional() @IsArray() @Type(() => Tree) branches?: Tree[];
}

/** One property of every kind. */
class Kinds {
  @IsOptional() @IsString() text?: string;
  @IsOptional() @IsBoolean() flag?: boolean;
  @IsOptional() @IsNumber() ratio?: number;
  @IsOptional() @Type(() => BigInt) big?: bigint;
  @IsOptional() @Type(() => Buffer) bytes?: Buffer;
  @IsOptional() @IsEnum(Size) size?: Size;
  @IsOptional() @IsArray() @IsArray({ each: true }) @Type(() => Number) grid?: number[][];
  @IsOptional() @IsObject() @IsInt({ each: true }) stock?: Record<string, number>;
  @IsOptional() @AsPet() pet?: Pet;
  @IsOptional() @IsArray() @AsPet() pets?: Pet[];
  @IsOptional() @Type(() => Price) price?: Price;
  @IsOptional() @Type(() => Tree) tree?: Tree;
  @IsOptional() @Xml({ name: 'code', list: 'repeated' }) @IsArray() @IsInt({ each: true }) codes?: number[];
  @IsOptional() @Xml({ date: 'dd.MM.yyyy', order: 1 }) @IsDate() day?: Date;
  @IsOptional() @Allow() extra?: unknown;
  @IsOptional()
  @Transform(({ value }) => value && { was: value as unknown }, { toPlainOnly: true })
  @IsInt()
  n?: number;
}

@Returns(Kinds)
class EchoKinds extends Kinds {}

@Returns(Kinds)
class Awkward {
  @IsInt() index!: number;
}

class MoreKinds extends Kinds {
  undeclared = 'is left out';
}

const nulls = Object.fromEntries(
  'text flag ratio big bytes size grid stock pet pets price tree codes day extra n'
    .split(' ')
    .map((key) => [key, null]),
);

/** Results that a plain XML writer would not make valid. */
export const AWKWARD: unknown[] = [
  nulls,
  null,
  undefined,
  Object.assign(new MoreKinds(), { tree: { branches: [], label: 'in reverse' }, text: ']]><a>&\u0000\uD800' }),
  { ratio: -Infinity, big: -(10n ** 20n), grid: [[], null, [1e21, null, NaN]], stock: { 'a b': 1, '<': null } },
  { pets: [null, new Dog()], price: { currency: '"<' }, codes: [1, null], day: '2025-01-31' },
  { extra: { PlaceOrder: { nonsense: [1, { 'a b': null }] } }, n: 5 },
  { extra: [new Date(0), [1], {}] },
];

@Route('/quotes/{customer}', 'POST')
@Returns(String)
class Quote {
  @IsString() customer!: string;
  @MessageBody() @IsArray() @Type(() => Line) lines!: Line[];
}

@Returns([Line])
class ListLines {}

@Returns(String)
class WhoAmI {}

class Ping {}

class Refuse {}

/** The operations that real clients are tested against. */
export function createShop(): Services {
  return services({ plugins: [soap({ name: 'Shop', namespace: NAMESPACE, understands: ['{urn:example:auth}Token'] })] })
    .add(PlaceOrder, (order) => ({ note: null, ...order }), { docs: { summary: 'Places an order & says <so>' } })
    .add(EchoKinds, (kinds) => kinds)
    .add(Awkward, ({ index }) => AWKWARD[index])
    .add(Quote, ({ customer, lines }) => `${customer}: ${lines.map(({ sku }) => sku).join()}`)
    .add(ListLines, () => [1, 2].map((quantity) => ({ quantity, sku: `A${quantity}` })))
    .add(WhoAmI, (_, { req }) => getSoapMessage(req)?.headers[0]?.text)
    .add(Ping, () => undefined)
    .add(Refuse, () => Promise.reject(new HttpError(409, 'OutOfStock', 'None are left')));
}
