import type { XmlSpelling } from '../../formats/xml/spelling';

/** One of XML Schema's own types. */
export interface BuiltInType {
  readonly kind: 'built-in';
  readonly name: string;
  readonly namespace?: undefined;
  /** The text that it takes. Default: any. */
  readonly spelling?: RegExp;
  /** The date pattern or the flags of a value that is a string to XML Schema. */
  readonly xml?: XmlSpelling;
}

export interface EnumType {
  readonly kind: 'enum';
  readonly name: string;
  /** Default: the service's. */
  readonly namespace?: string;
  readonly base: BuiltInType;
  readonly values: readonly string[];
  /** Whether it holds any number of its values. */
  readonly isFlags?: boolean;
}

/** A list's only member is its item, a record's is its entry, and a union's is its discriminator. */
export interface ComplexType {
  readonly kind: 'object' | 'list' | 'record' | 'union';
  /** It is `''` for one that stands inside its element. */
  readonly name: string;
  /** The namespace of the type and of its elements. Default: the service's. */
  readonly namespace?: string;
  readonly members: SchemaMember[];
  /** A union's types, by their discriminator's value. */
  readonly variants?: Map<string, ComplexType>;
  /** The union or the class that it extends. */
  readonly base?: ComplexType;
}

/** A type of the XSD. The schema is printed from these and responses are written by them, so the two agree. */
export type SchemaType = BuiltInType | EnumType | ComplexType;

/** An element, an attribute or the text of a complex type, or else a global element. */
export interface SchemaMember {
  /** Where its value is in the projected object. */
  readonly key: string;
  readonly name: string;
  readonly type: SchemaType;
  readonly as: 'element' | 'attribute' | 'text';
  readonly repeated: boolean;
  readonly required: boolean;
  /** Default: unless it is required. */
  readonly nillable?: boolean;
  /** Of a global element. Default: the service's. */
  readonly namespace?: string;
}

const builtIn = (name: string, spelling?: RegExp): BuiltInType => ({ kind: 'built-in', name, spelling });

export const XS = {
  anyType: builtIn('anyType'),
  string: builtIn('string'),
  boolean: builtIn('boolean', /^(?:true|false|0|1)$/),
  long: builtIn('long', /^-?\d+$/),
  integer: builtIn('integer', /^-?\d+$/),
  double: builtIn('double', /^(?:-?(?:\d+(?:\.\d+)?(?:[eE][+-]?\d+)?|INF)|NaN)$/),
  dateTime: builtIn('dateTime', /^(?!0000)\d{4}-\d\d-\d\dT[\d:.]+Z$/),
  base64Binary: builtIn('base64Binary', /^[A-Za-z0-9+/]*={0,2}$/),
};

export const fitsInLong = (value: number): boolean => Math.abs(value) < 2 ** 63;

export const isSimple = (type: SchemaType): type is BuiltInType | EnumType => !('members' in type);

export function element(name: string, type: SchemaType, rest: Partial<SchemaMember> = {}): SchemaMember {
  return { key: name, name, type, as: 'element', repeated: false, required: false, ...rest };
}

export const anonymous = (members: SchemaMember[]): ComplexType => ({ kind: 'object', name: '', members });

/** Whether its content is a typed value. Beside elements, and in a union's variant, text has no type. */
export function hasSimpleContent({ members, base }: ComplexType): boolean {
  return !base && members.some(({ as }) => as === 'text') && !members.some(({ as }) => as === 'element');
}

const text = (name: string, key = name): SchemaMember => element(name, XS.string, { key });

const FIELD_ERROR: ComplexType = {
  kind: 'object',
  name: 'ResponseError',
  members: [text('errorCode'), text('fieldName'), text('message')],
};

const FIELD_ERRORS: ComplexType = {
  kind: 'list',
  name: 'ArrayOfResponseError',
  members: [element(FIELD_ERROR.name, FIELD_ERROR, { repeated: true })],
};

const STATUS: ComplexType = {
  kind: 'object',
  name: 'ResponseStatus',
  members: [text('errorCode', 'code'), text('message'), element('errors', FIELD_ERRORS), element('status', XS.long)],
};

/** The element in a Fault's detail. It is written from the `HttpError`, the same under every operation's options. */
export const FAULT_DETAIL = element(STATUS.name, STATUS);

export const FAULT_TYPES: readonly ComplexType[] = [STATUS, FIELD_ERRORS, FIELD_ERROR];
