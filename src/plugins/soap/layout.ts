import { HttpError } from '../../errors/http-error';
import type { WriteContext } from '../../formats/format';
import type { Speller } from '../../formats/xml/spelling';
import type { ValueType } from '../../model/shape';
import type { OperationDescription } from '../../public';
import type { ComplexType, EnumType, SchemaMember } from './schema-type';

/** The elements of one operation's messages. */
export interface Messages {
  /** The element in the request's Body. Its name is the operation's name in the WSDL. */
  readonly request: SchemaMember;
  /** `undefined` for an empty Body. */
  readonly response: SchemaMember | undefined;
  readonly action: string;
  /** Writes what stands in the Body of a success. */
  write(value: unknown, context: WriteContext): string;
}

/** An operation under the name of its element. */
export interface NamedOperation {
  readonly name: string;
  readonly description: OperationDescription;
}

/** What one dialect makes of some operations. */
export interface SoapLayout {
  readonly messages: readonly Messages[];
  /** The named types of the schema. */
  readonly types: readonly (ComplexType | EnumType)[];
  /** How the properties of a request are spelled. */
  readonly spell: Speller;
  /** Set if an operation's error is no Fault. It writes what stands in the Body then. */
  readonly writeError?: (error: HttpError, returns: ValueType | undefined) => string;
}

/** Makes an element's name unique, with underscores. */
export type Claim = (wanted: string) => string;
