import { parse as parseContentType } from 'content-type';
import { Router, type NextFunction, type Request, type RequestHandler, type Response } from 'express';
import { refusal } from '../../errors/http-error';
import { decodeText, guessFor } from '../../formats/text/charset';
import { xmlFormat } from '../../formats/xml/xml-format';
import { getRawBody, negotiate, type Entry } from '../../public';
import { NO_PATH } from '../../routing/route-template';
import { assertAnonymous } from './addressing';
import type { ServiceContract } from './contract';
import { asRefusal, faultOf, readEnvelope, SOAP_11, SOAP_12, VersionMismatch, type Version } from './envelope';
import { alwaysEnvelope, calls, envelopeReader, envelopeWriter } from './formats';
import { ReceivedMessage, takesMessage } from './message';
import type { SoapSettings } from './options';
import { valuesOf } from './request-values';

/** A page of another site can send none of these without a preflight. The other version's type is taken too, so that it gets a VersionMismatch Fault. */
const MEDIA_TYPES = [SOAP_11.mediaType, SOAP_12.mediaType, 'application/xml'];

/** The WSDL says what a response and a Fault hold. */
const OWN_LAYOUTS = { envelope: false, errorBody: false } as const;

const readers = new WeakMap<ServiceContract, Router>();

/** Reads the body under the widest limit. A router's options end with it, so each operation keeps its own. */
function readerOf(contract: ServiceContract): Router {
  let reader = readers.get(contract);
  if (!reader) {
    reader = Router().use(negotiate({ limits: { body: contract.limits.body } }), function readMessage(req, _res, next) {
      getRawBody(req).then(() => next(), next);
    });
    readers.set(contract, reader.use(NO_PATH, negotiate()));
  }
  return reader;
}

async function textOf(req: Request, res: Response, version: Version, contract: ServiceContract): Promise<string> {
  const { type, parameters } = parseContentType(req.headers['content-type'] ?? '');
  if (!MEDIA_TYPES.includes(type)) {
    throw refusal(
      'UnsupportedMediaType',
      `A SOAP ${version.number} message needs the Content-Type ${version.mediaType}`,
    );
  }
  // `express.text()` has decoded it.
  if (typeof req.body === 'string' && req.readableEnded) return req.body;
  const failure = await new Promise<unknown>((resolve) => readerOf(contract)(req, res, resolve));
  if (failure) throw failure as Error;
  return decodeText(req.rawBody!, parameters.charset, guessFor([xmlFormat], contract.charset));
}

/** The middleware of one version's endpoint. The first goes before every verb, so that any error there is a Fault. */
export function endpointOf(
  version: Version,
  settings: SoapSettings,
  contractFor: (req: Request) => ServiceContract,
): { faults: RequestHandler; post: RequestHandler } {
  const writer = envelopeWriter(version, settings);
  const entry: Entry = {
    options: { formats: [envelopeReader, writer], consumes: [envelopeReader], produces: [writer], ...OWN_LAYOUTS },
    format: writer.name,
  };

  async function serve(req: Request, res: Response, next: NextFunction): Promise<void> {
    const contract = contractFor(req);
    const text = await textOf(req, res, version, contract);
    const { headers, body, content } = readEnvelope(text, version, contract.limits.depth, settings.understands);
    const message = new ReceivedMessage(req, version.number, headers, body, text);
    assertAnonymous(headers);
    const target = contract.find(content.name);
    if (!target) throw refusal('NotFound', "The Body's element names no operation. The WSDL lists them.");
    try {
      const values = takesMessage(target.shape) ? { body: message, params: {} } : valuesOf(content, target, req);
      req.params = { ...req.params, ...values.params };
      calls.set(req, { contract, target, content, body: () => values.body });
    } catch (error) {
      const fail = (): never => {
        throw asRefusal(error);
      };
      calls.set(req, { contract, target, content, body: fail });
    }
    target.operation.serve(req, res, next, entry);
  }

  return {
    faults: negotiate({ produces: [writer], filters: [alwaysEnvelope], ignoreQuery: ['wsdl'], ...OWN_LAYOUTS }),
    post: function soap(req, res, next) {
      serve(req, res, next).catch((error: unknown) => {
        if (!(error instanceof VersionMismatch) || error.answeredIn === version) return next(error);
        const { status, text } = faultOf(error, error.answeredIn, contractFor(req).namespace);
        res.status(status).type(error.answeredIn.mediaType).send(text);
      });
    },
  };
}
