import type { DtoClass } from '../../public';

/** One operation of a {@link SoapContract}. */
export interface SoapContractOperation {
  /** The class of the request's Body content. Give it to `add()`. */
  readonly request: DtoClass;
  /** The class of the response's Body content. A one-way operation has none. */
  readonly response?: DtoClass;
  /** The classes for {@link getSoapHeader}, by their elements' names. */
  readonly requestHeaders?: Readonly<Record<string, DtoClass>>;
  /** The classes for {@link setSoapHeader}, by their elements' names. */
  readonly responseHeaders?: Readonly<Record<string, DtoClass>>;
  /** The classes for {@link SoapFault}, by the faults' names. */
  readonly faults?: Readonly<Record<string, DtoClass>>;
  /** How its messages are known. */
  readonly binding: {
    /** The ports that have it. */
    readonly ports: readonly string[];
    /** What the Body's first element may be, as `{namespace}name`, or as `name` in any namespace. `''` is an empty Body. */
    readonly elements: readonly string[];
    /** Its SOAPAction and its WS-Addressing action. */
    readonly actions: readonly string[];
    /** The WS-Addressing action of its response. */
    readonly responseAction?: string;
    /** Those of its faults, by their names. */
    readonly faultActions?: Readonly<Record<string, string>>;
  };
}

/** A WSDL and its classes, as `express-dto-binder generate` writes them. */
export interface SoapContract<Operations = unknown> {
  /** By their names in the WSDL. */
  readonly operations: Operations & { readonly [name: string]: SoapContractOperation };
  /** The WSDL and then its imports, in pieces, with a gap for each port's address and each import's location. */
  readonly documents: readonly {
    readonly name: string;
    readonly parts: readonly (readonly (string | { document: string } | { port: string; version: string })[])[];
  }[];
}
