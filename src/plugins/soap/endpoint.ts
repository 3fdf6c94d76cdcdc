import type { NextFunction, Request, RequestHandler, Response } from 'express';
import { negotiate, type Entry } from '../../public';
import { assertAnonymous } from './addressing';
import { faultOf, parseEnvelope, publish, readEnvelope, VersionMismatch, type Version } from './envelope';
import { alwaysEnvelope, envelopeReader, envelopeWriter, packageReader } from './formats';
import { ReceivedMessage } from './message';
import { withAttachments } from './mtom';
import type { SoapSettings } from './options';
import { packages, receive } from './receive';
import { calls, type SoapService } from './service';

/** The WSDL says what a response and a Fault hold. */
const OWN_LAYOUTS = { envelope: false, errorBody: false } as const;

/** The middleware of one version's endpoint. The first goes before every verb, so that any error there is a Fault. */
export function endpointOf(
  version: Version,
  settings: SoapSettings,
  serviceFor: (req: Request) => SoapService,
  port: string | undefined,
): { faults: RequestHandler; post: RequestHandler } {
  const writer = envelopeWriter(version, settings);
  const takesMtom = settings.contract !== undefined;
  const consumes = takesMtom ? [envelopeReader, packageReader] : [envelopeReader];
  const entry: Entry = {
    options: { formats: [...consumes, writer], consumes, produces: [writer], ...OWN_LAYOUTS },
    format: writer.name,
  };

  async function serve(req: Request, res: Response, next: NextFunction): Promise<void> {
    const service = serviceFor(req);
    const { text, action } = await receive(req, res, version, service, takesMtom);
    const [root, found] = [parseEnvelope(text, service.limits.depth), packages.get(req)];
    const envelope = readEnvelope(found ? withAttachments(root, found) : root, version);
    service.check(envelope);
    const { headers, body } = envelope;
    const message = new ReceivedMessage(
      req,
      version.number,
      headers.map(publish),
      publish(body.children[0] ?? body),
      text,
    );
    assertAnonymous(message.headers);
    const call = service.callOf({ req, message, envelope, action, port });
    calls.set(req, call);
    call.operation.serve(req, res, next, entry);
  }

  return {
    faults: negotiate({ produces: [writer], filters: [alwaysEnvelope], ignoreQuery: ['wsdl'], ...OWN_LAYOUTS }),
    post: function soap(req, res, next) {
      serve(req, res, next).catch((error: unknown) => {
        if (!(error instanceof VersionMismatch) || error.answeredIn === version) return next(error);
        const { status, text } = faultOf(error, error.answeredIn, serviceFor(req).namespace);
        res.status(status).type(error.answeredIn.mediaType).send(text);
      });
    },
  };
}
