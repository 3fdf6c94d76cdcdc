// The plugins load parts of themselves on first use, which an install or a bundle can break unseen.
import assert from 'node:assert/strict';
import { IsString } from 'class-validator';
import { openApi, Route, services, serviceStack, soap } from 'express-dto-binder';
import { serve } from './serve';

@Route('/ping', 'GET')
class Ping {
  @IsString() word!: string;
}

const hasExplorer = process.argv.includes('--explorer');
const plugins = [serviceStack(), soap(), openApi({ title: 'Ping', version: '1' })];
const api = services({ plugins, logError: () => undefined }).add(Ping, ({ word }) => ({ word }));

void serve(api, async (baseUrl) => {
  const textOf = async (path: string) => (await fetch(baseUrl + path)).text();
  assert.equal(await textOf('/api/Ping?word=hi'), '{"word":"hi"}');
  assert.match(await textOf('/soap11?wsdl'), /operation name="Ping"/);
  assert.deepEqual(Object.keys(JSON.parse(await textOf('/openapi.json')).paths), ['/ping']);
  assert.match(await textOf('/docs'), hasExplorer ? /<script/ : /needs the package swagger-ui-dist/);
});
