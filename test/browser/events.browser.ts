import assert from 'node:assert/strict';
import { EventEmitter, on, once } from 'node:events';
import type { Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { after, before, test } from 'node:test';
import { IsString } from 'class-validator';
import compression from 'compression';
import express from 'express';
import { HttpError, Returns, Route, services } from 'express-dto-binder';
import type { Browser, Page } from 'playwright-core';
import { launchChromium } from './chromium';

class Note {
  @IsString() text!: string;
}

@Route('/notes')
@Returns([Note])
class WatchNotes {}

const notes = new EventEmitter();
let server: Server;
let browser: Browser;

before(async () => {
  const api = services().add(WatchNotes, async function* (_, { signal }) {
    try {
      for await (const [note] of on(notes, 'note', { signal })) yield note;
    } finally {
      notes.emit('stopped');
    }
  });
  const app = express().use(compression(), api);
  server = app.get('/', (_req, res) => res.send('<title>Notes</title>')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  server.close();
});

/** A page whose EventSource has opened, although no note has been sent. */
async function watchingPage() {
  const page = await browser.newPage();
  await page.goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  await page.evaluate(`
    var seen = [], source = new EventSource('/notes');
    source.onmessage = source.onerror = ({ type, data }) => {
      if (type === 'error') source.close();
      seen.push([type, JSON.parse(data)]);
    };
    new Promise((resolve) => (source.onopen = () => resolve()));
  `);
  return page;
}

const nextEvent = async (page: Page) => (await page.waitForFunction('seen.shift()')).jsonValue();

test('an EventSource gets each item as it comes, behind compression, and closing it stops the iterator', async () => {
  const page = await watchingPage();
  for (const text of ['Zoë 日本', 'two\r\n\r\nevent: lines']) {
    notes.emit('note', { text, secret: 'x' });
    assert.deepEqual(await nextEvent(page), ['message', { text }]);
  }
  await Promise.all([once(notes, 'stopped'), page.evaluate('source.close()')]);
});

test("a failure midway is an error event with the error's body", async () => {
  const page = await watchingPage();
  notes.emit('error', new HttpError(410, 'Closed', 'The room has closed'));
  const responseStatus = { errorCode: 'Closed', message: 'The room has closed', errors: [] };
  assert.deepEqual(await nextEvent(page), ['error', { responseStatus }]);
});
