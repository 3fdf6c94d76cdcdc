import { Router } from 'express';

const LOGS =
  '/logs?Loggers=[{Id:7,Devices:[{Id:59,Type:Panel,Channels:[{Name:Temperature,Value:58},{Name:Status,Value:On}]}]}]';

const link = (href: string, text = href): string => `<a href="${href}">${text}</a>`;
const verb = (text: string): string => `<code>${text}</code>`;
const suffixes = (path: string, ...names: string[]): string[] => [
  link(path),
  ...names.map((name) => link(`${path}.${name}`, `.${name}`)),
];

const TOPICS: [title: string, ...entries: string[]][] = [
  ['One handler, every format', ...suffixes('/hello/World', 'json', 'xml', 'jsv', 'csv', 'jsonl')],
  ['An Option for a name', link('/hello'), link('/hello?name=You')],
  ['A field error', link('/products?count=many')],
  ['A form with its errors, in English or German', link('/sign-up')],
  ["The guide's app", link('/guide/docs')],
  ['A JSV query', link(LOGS, '/logs?Loggers=[{Id:7,…}]')],
  ['Nested lines, a bare list', verb('POST /orders'), verb('POST /quotes/:customer')],
  ['CSV export and import', ...suffixes('/products', 'csv'), verb('POST /products')],
  ['Uploads', link('/upload'), verb('PUT /files/:name')],
  ['A signed webhook', verb('POST /webhook')],
  ['Exact numbers', verb('POST /ledger')],
  ['What a client may set and see', verb('POST /members'), verb('PUT /members/:id')],
  ['Custom formats', ...suffixes('/contacts/1', 'vcf', 'png')],
  ['Legacy XML', verb('POST /legacy/orders')],
  ['A converter and a redirect', link('/products/123')],
  ['A relayed download', link('/downloads/prices')],
  ['Services', link('/v2/todos'), link('/v2/api/GetTodo?id=1')],
  ['OpenAPI', link('/v2/docs'), link('/v2/openapi.json')],
  ['SOAP', link('/v2/soap11?wsdl'), link('/v2/soap12?wsdl')],
];

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>express-dto-binder</title>
<style>
  :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
  body { margin: 0 auto; padding: 1.5rem; max-width: 44rem }
  th, td { padding: .3rem 1.5rem .3rem 0; text-align: left; vertical-align: top }
</style>
<h1>express-dto-binder</h1>
<p>The code is in <code>sample-server/</code>, a file for each topic. The terminal shows how to send the other verbs with curl.</p>
<table>
${TOPICS.map(([title, ...entries]) => `<tr><th scope="row">${title}<td>${entries.join(' · ')}`).join('\n')}
</table>
</html>
`;

export const home = Router().get('/', (_req, res) => void res.type('html').send(PAGE));
