import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Readable } from 'node:stream';
import { clearImmediate, setImmediate } from 'node:timers';
import rawBody from 'raw-body';
import { HttpError } from '../errors/http-error';
import { bodyTooLarge, requestAborted, type SizeLimit } from './body-stream';

/** Reads a stream to its end. */
export function readBytes(stream: Readable, limit: SizeLimit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    rawBody(stream, { limit: limit.bytes }, (error, bytes) => {
      if (!error) resolve(bytes);
      else if (error instanceof HttpError) reject(error);
      else reject(error.type === 'entity.too.large' ? bodyTooLarge(limit) : requestAborted(error));
    });
    // Earlier middleware may have paused it.
    stream.resume();
  });
}

/**
 * Reads a request's bytes and puts them back, so that later middleware finds the stream as it was. A stream that has
 * not yet said 'end' takes them back, which is why this reads by hand: raw-body waits for that event.
 */
export function peekBytes(req: IncomingMessage, limit: SizeLimit): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let size = 0;
    const stop = (error?: HttpError): void => {
      req.off('readable', take).off('end', take).off('close', abort).off('error', abort);
      if (error) return reject(error);
      const bytes = Buffer.concat(chunks);
      if (bytes.length > 0 && !req.readableEnded) req.unshift(bytes);
      // The stream notices on the next tick that nobody listens for 'readable' any more.
      setImmediate(resolve, bytes);
    };
    const abort = (): void => stop(requestAborted());
    function take(): void {
      while (req.readableLength > 0) {
        const chunk = req.read() as Buffer;
        if ((size += chunk.length) > limit.bytes) return stop(bodyTooLarge(limit));
        chunks.push(chunk);
      }
      // A serverless host calls its request complete before it has handed over the bytes.
      const isShort = size < Number(req.headers['content-length']);
      if ((req.complete && !isShort) || req.readableEnded) stop();
      else req.read(0);
    }
    req.on('readable', take).on('end', take).on('close', abort).on('error', abort);
  });
}

/** Calls back when the response has been sent or its client has gone, also if that has happened already. */
export function whenClosed(res: ServerResponse, callback: () => void): void {
  if (res.closed || res.destroyed) return void setImmediate(callback);
  const call = (): void => {
    res.off('close', call).off('finish', callSoon);
    clearImmediate(soon);
    callback();
  };
  // The response of some serverless hosts finishes, and never closes.
  let soon: NodeJS.Immediate | undefined;
  const callSoon = (): void => void (soon = setImmediate(call));
  res.once('close', call).once('finish', callSoon);
}
