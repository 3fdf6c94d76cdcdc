// What apps really do, each beside the usual packages for it. Both sides check the same rules and give the same answer.
import assert from 'node:assert/strict';
import { XMLBuilder, XMLParser } from 'fast-xml-parser';
import multer from 'multer';
import Papa from 'papaparse';
import { z } from 'zod';
import { decorated, fromProject, library, Line, Order, orderOf, validator, zodLine, zodOrder } from './order.mjs';
import { UsualOrder, usualOrderOf, zodUsualOrder } from './usual-order.mjs';

const express = fromProject('express');
const { binding, errorHandler, handle, MessageItems, Returns, Upload } = library;

const ours = (method, type, handler = (dto) => dto, app = express()) =>
  app.use(binding())[method]('/', handle(type, handler)).use(errorHandler());
const refuse = (res, error) => res.status(400).json(error.issues);
const answer = (res, { data, error }) => (error ? refuse(res, error) : res.json(data));
const isJson = (wanted) => (text) => assert.deepEqual(JSON.parse(text), wanted);

// Text has no numbers or booleans of its own.
const zodTextLine = zodLine.extend({
  qty: z.coerce.number().int().min(1),
  price: z.coerce.number().min(0),
  gift: z.stringbool(),
});
const zodTextOrder = zodOrder.extend({ lines: z.array(zodTextLine).min(1) });

function usual(count, least) {
  const signedIn = () => express().use((req, _res, next) => ((req.user = { id: 7 }), next()));
  return {
    title: `An order of ${count} line(s) with a transform, a condition, a custom rule and @FromRequest`,
    peer: 'express.json() + zod',
    least,
    headers: { 'Content-Type': 'application/json' },
    bodyOf: (options) => JSON.stringify(usualOrderOf(count, options)),
    check: isJson({ ...usualOrderOf(count, { padded: false }), userId: 7 }),
    apps: {
      binder: () => ours('post', UsualOrder, undefined, signedIn()),
      peer: () =>
        signedIn()
          .use(express.json())
          .post('/', (req, res) => answer(res, zodUsualOrder.safeParse({ ...req.body, userId: req.user.id }))),
    },
  };
}

function xml() {
  const parser = new XMLParser({ parseTagValue: false, isArray: (name) => name === 'Line' });
  const builder = new XMLBuilder();
  const write = (order) => builder.build({ Order: { ...order, lines: { Line: order.lines } } });
  function read(text) {
    const order = parser.parse(text).Order;
    return zodTextOrder.safeParse({ ...order, lines: order?.lines?.Line });
  }
  return {
    title: 'An XML echo of 100 lines',
    peer: 'fast-xml-parser + zod',
    least: 1.5,
    headers: { 'Content-Type': 'application/xml', Accept: 'application/xml' },
    bodyOf: (options) => write(orderOf(100, options)),
    check: (text) => isJson(orderOf(100))(JSON.stringify(read(text).data)),
    apps: {
      binder: () => ours('post', Order),
      peer: () =>
        express().post('/', express.text({ type: 'application/xml' }), (req, res) => {
          const { data, error } = read(req.body);
          if (error) refuse(res, error);
          else res.type('xml').send(write({ ...data, placed: data.placed.toISOString() }));
        }),
    },
  };
}

const pairsOf = (value, name) =>
  typeof value === 'object'
    ? Object.entries(value).flatMap(([key, inner]) => pairsOf(inner, name ? `${name}[${key}]` : key))
    : [[name, String(value)]];

const form = () => ({
  title: 'A form with 5 lines',
  peer: 'express.urlencoded() + zod',
  least: 1.3,
  headers: { 'Content-Type': 'application/x-www-form-urlencoded' },
  bodyOf: (options) => String(new URLSearchParams(pairsOf(orderOf(5, options)))),
  check: isJson(orderOf(5)),
  apps: {
    binder: () => ours('post', Order),
    peer: () =>
      express()
        .use(express.urlencoded({ extended: true }))
        .post('/', (req, res) => answer(res, zodTextOrder.safeParse(req.body))),
  },
});

function upload() {
  const Photo = decorated(class Photo {}, { title: [validator.Length(1, 50)], file: [Upload()] });
  const zodPhoto = z.object({ title: z.string().min(1).max(50), size: z.number() });
  const boundary = '----FormBoundary7MA4YWxkTrZu0gW';
  const part = (disposition) => `--${boundary}\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n`;
  const file = Buffer.from(Array.from({ length: 50 * 1024 }, (_, index) => Math.imul(index, 2654435761) >>> 24));
  return {
    title: 'An upload of 50 KB',
    peer: 'multer + zod',
    least: 1.1,
    headers: { 'Content-Type': `multipart/form-data; boundary=${boundary}` },
    bodyOf: ({ valid = true } = {}) =>
      Buffer.concat([
        Buffer.from(`${part('name="title"')}${valid ? 'Tides' : ''}\r\n`),
        Buffer.from(part('name="file"; filename="tides.jpg"\r\nContent-Type: image/jpeg')),
        file,
        Buffer.from(`\r\n--${boundary}--\r\n`),
      ]),
    check: isJson({ title: 'Tides', size: file.length }),
    apps: {
      binder: () => ours('post', Photo, async ({ title, file }) => ({ title, size: (await file.bytes()).length })),
      peer: () =>
        express().post('/', multer().single('file'), (req, res) =>
          answer(res, zodPhoto.safeParse({ title: req.body.title, size: req.file?.buffer.length })),
        ),
    },
  };
}

const ROWS = 5000;
const TOTAL = orderOf(ROWS).lines.reduce((sum, { qty }) => sum + qty, 0);

function csvImport() {
  const Import = decorated(class Import {}, { lines: [MessageItems(() => Line)] });
  async function sum({ lines }) {
    let total = 0;
    for await (const { qty } of lines) total += qty;
    return { total };
  }
  function sumWithPapa(req, res) {
    let [total, refusal] = [0, undefined];
    Papa.parse(req.setEncoding('utf8'), {
      header: true,
      skipEmptyLines: true,
      step(row) {
        const { data, error } = zodTextLine.safeParse(row.data);
        if (error) refusal ??= error;
        else total += data.qty;
      },
      complete: () => answer(res, { data: { total }, error: refusal }),
    });
  }
  return {
    title: `A streamed CSV import of ${ROWS} rows`,
    peer: 'Papa Parse + zod',
    least: 1.3,
    isHeavy: true,
    headers: { 'Content-Type': 'text/csv' },
    bodyOf: (options) => Papa.unparse(orderOf(ROWS, options).lines),
    check: isJson({ total: TOTAL }),
    apps: { binder: () => ours('post', Import, sum), peer: () => express().post('/', sumWithPapa) },
  };
}

function csvExport() {
  class Export {}
  Returns([Line])(Export);
  const { lines } = orderOf(ROWS);
  return {
    title: `A CSV export of ${ROWS} rows`,
    peer: 'Papa Parse',
    least: 2,
    isHeavy: true,
    headers: { Accept: 'text/csv' },
    check: (text) => assert.deepEqual(Papa.parse(text.trim(), { header: true, dynamicTyping: true }).data, lines),
    apps: {
      binder: () => ours('get', Export, () => lines),
      peer: () =>
        express().get('/', (_req, res) => res.type('csv').send(Papa.unparse(lines, { escapeFormulae: true }))),
    },
  };
}

export const JOBS = {
  usual: () => usual(1, 1.15),
  'usual-100': () => usual(100, 1.4),
  xml,
  form,
  upload,
  'csv-import': csvImport,
  'csv-export': csvExport,
};
