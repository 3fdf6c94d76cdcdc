import express, { type Express } from 'express';
import supertest from 'supertest';
import { parseStringPromise, processors } from 'xml2js';
import { services, soap, type Services, type ServicesOptions, type SoapOptions } from 'express-dto-binder';

export const V11 = { path: '/soap11', type: 'text/xml', ns: 'http://schemas.xmlsoap.org/soap/envelope/' };
export const V12 = { path: '/soap12', type: 'application/soap+xml', ns: 'http://www.w3.org/2003/05/soap-envelope' };

export const envelope = (body: string, { ns } = V12, header = '') =>
  `<e:Envelope xmlns:e="${ns}">${header && `<e:Header>${header}</e:Header>`}<e:Body>${body}</e:Body></e:Envelope>`;

/** An app with SOAP. `call` posts an envelope around a Body's element. */
export function soapApp(
  add: (api: Services) => unknown,
  { soap: own, before, ...options }: ServicesOptions & { soap?: SoapOptions; before?: (app: Express) => unknown } = {},
) {
  const logged: any[] = [];
  const api = services({ logError: (error) => logged.push(error), ...options, plugins: [soap(own)] });
  add(api);
  const app = express();
  before?.(app);
  const client = supertest(app.use(api));
  const post = (text: string | Buffer, version = V12) =>
    client
      .post(version.path)
      .type(version.type)
      .serialize((body) => body)
      .buffer()
      .send(text);
  const call = (body: string, version = V12, header = '') => post(envelope(body, version, header), version);
  return { app, api, client, logged, post, call };
}

/** The content of a response's Body, without prefixes and attributes. */
export async function bodyOf({ text }: { text: string }) {
  const options = { explicitArray: false, ignoreAttrs: true, tagNameProcessors: [processors.stripPrefix] };
  return (await parseStringPromise(text, options)).Envelope.Body;
}

/** A Fault of either version. */
export async function faultOf(response) {
  const { Fault } = await bodyOf(response);
  const detail = (Fault.detail ?? Fault.Detail)?.ResponseStatus;
  return {
    status: response.status,
    code: Fault.faultcode ?? Fault.Code.Value,
    reason: Fault.faultstring ?? Fault.Reason.Text,
    errorCode: detail?.errorCode,
    fields: [detail?.errors.ResponseError ?? []].flat().map(({ fieldName }) => fieldName),
  };
}

/** The Body's element as it was written, without its namespace declarations. */
export const written = ({ text }: { text: string }) =>
  /<s:Body>(.*)<\/s:Body>/s.exec(text)![1]!.replace(/ xmlns(:xsi)?="[^"]+"/g, '');
