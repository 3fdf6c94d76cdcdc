/** All that SOAP 1.1 and 1.2 spell differently, but for the layout of a Fault. */
export interface Version {
  readonly number: '1.1' | '1.2';
  /** The endpoint's path without its slash, and the name of its format. */
  readonly name: string;
  readonly namespace: string;
  readonly mediaType: string;
  /** The namespace of the WSDL binding. */
  readonly binding: string;
  /** The attribute that says whom a header is for. */
  readonly roleAttribute: string;
  /** The values of that attribute that mean this server. */
  readonly ownRoles: readonly string[];
}

export const SOAP_11: Version = {
  number: '1.1',
  name: 'soap11',
  namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
  mediaType: 'text/xml',
  binding: 'http://schemas.xmlsoap.org/wsdl/soap/',
  roleAttribute: 'actor',
  ownRoles: ['', 'http://schemas.xmlsoap.org/soap/actor/next'],
};

const ENVELOPE_12 = 'http://www.w3.org/2003/05/soap-envelope';

export const SOAP_12: Version = {
  number: '1.2',
  name: 'soap12',
  namespace: ENVELOPE_12,
  mediaType: 'application/soap+xml',
  binding: 'http://schemas.xmlsoap.org/wsdl/soap12/',
  roleAttribute: 'role',
  ownRoles: ['', `${ENVELOPE_12}/role/next`, `${ENVELOPE_12}/role/ultimateReceiver`],
};
