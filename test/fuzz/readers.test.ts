import { many } from './mutations';
import { fuzz, inUrl } from './target';

const LONG_LISTS = `"ids":[${many(Number)}],"bigs":[${many(Number)}]`;

fuzz(
  'JSON',
  [
    '{"name":"a \\"1\\"","id":7,"on":true,"at":"2025-01-31T10:00:00Z","size":2,"big":12345678901234567890,"bytes":"aGk="}',
    '{"pets":[{"kind":"cat","lives":9},{"kind":"dog"}],"stock":{"a":1,"999":2},"extra":{"a":[1,{"b":null}]}}',
    `{${LONG_LISTS}}`,
    `{"lines":[${many((index) => `{"sku":"A","count":${index}}`)}],"grid":[[${many(Number)}]]}`,
    `{"extra":[${many((index) => `{"k${index % 40}":[${index}]}`)}]}`,
  ],
  ['{', '}', '[', ']', ',', ':', '"', '{}', '[]', '\\u0000', '1.50', 'true'],
  (body) => ({ path: '/all', type: 'application/json', body }),
);

const JSV = ['{', '}', '[', ']', ',', ':', '"', '""', '{}', '[]', '[[', '[{', '{"', '{a:1}', '[1,2]', '__type'];

fuzz(
  'JSV in a body',
  [
    '{name:"a, ""b""",id:7,on:true,at:2025-01-31T10:00:00Z,size:Large,big:12345678901234567890,bytes:aGk=}',
    '{lines:[{sku:A,count:2,parts:[{sku:B}]},{sku:C}],first:{sku:D},tags:[x,y],grid:[[1,2],[]]}',
    '{pets:[{kind:cat,lives:9},{kind:dog,good:yes}],stock:{a:1,b:2},extra:{a:[1,{b:}],c:""}}',
    `{ids:[${many(Number)}],bigs:[${many(Number)}],lines:[${many(() => '{sku:A}')}]}`,
  ],
  JSV,
  (body) => ({ path: '/all', type: 'application/jsv', body }),
);

fuzz(
  'JSV in a query',
  [
    'lines=[{sku:A,count:2,parts:[{sku:"B,"}]}]&tags=x,y&grid=[[1,2],[3]]',
    'pets=[{kind:cat,lives:9}]&stock={a:1}&first={"sku":"A","count":1}&extra={a:[1]}',
    `ids=${many(Number)}&first={"sku":"A","parts":[${many((index) => `{"sku":"","count":${index}}`)}]}`,
  ],
  JSV,
  (query) => ({ path: `/all?${inUrl(query)}` }),
);

const KEYS = [
  '[',
  ']',
  '[]',
  '[0]',
  '[9999]',
  '[10001]',
  '.',
  '..',
  '&',
  '=',
  '%',
  '%5B',
  '%FF',
  '%00',
  '+',
  '[a]',
  '.a',
];
const FIELDS = [
  'lines[0].sku=A&lines[0][parts][0].sku=B&lines[1][sku]=C&lines[1].count=2&first.sku=D',
  'tags[]=x&tags[]=y&grid[0][0]=1&grid[0][1]=2&grid[1][]=3&on=false&on=true&name=a%20b+c',
  'pets[0].kind=cat&pets[0].lives=9&stock[a]=1&stock.b=2&extra[a][0]=1&extra.b.c=2&at=20250131&id=7',
  many((index) => `ids[${index}]=${index}&bigs=${index}`, '&'),
];

fuzz('text of query keys', FIELDS, KEYS, (query) => ({ path: `/all?${inUrl(query)}` }));

fuzz('text of form keys', FIELDS, KEYS, (body) => ({ path: '/all', type: 'application/x-www-form-urlencoded', body }));

const XML = [
  ...[
    '<',
    '>',
    '/>',
    '</',
    '&',
    '&#0;',
    '&#xD800;',
    '&amp;',
    '<![CDATA[<]]>',
    '<!--a-->',
    '<?a?>',
    '<!DOCTYPE a>',
    ':',
  ],
  ...[
    '<a/>',
    '<a>1</a>',
    '<a b="1"/>',
    '<Line/>',
    '<item/>',
    '<entry key="__proto__"/>',
    '<KeyValueOfa/>',
    '<int>1</int>',
  ],
  ...['<ArrayOfInt><int>1</int></ArrayOfInt>', '<x xsi:nil="true"/>', 'ArrayOfAll', 'entry', 'xmlns', '_', '$'],
];
const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const DOCUMENTS = [
  `<All ${XSI} id="7"><name><![CDATA[a]]>&amp;</name><on>1</on><at>2025-01-31</at><size>Large</size><big xsi:nil="true"/></All>`,
  '<All><lines><Line count="2"><sku>A</sku><parts><sku>B</sku></parts></Line></lines><tags>x</tags><tags>y</tags></All>',
  '<All><grid><ArrayOfDouble><double>1</double></ArrayOfDouble></grid><bytes>aGk=</bytes><first sku="D"/></All>',
  `<All ${XSI}><pets><Cat><lives>9</lives></Cat><Pet xsi:type="Dog"/><Pet kind="dog"><good>true</good></Pet></pets></All>`,
  '<All><stock><KeyValueOfint><Key>a</Key><Value>1</Value></KeyValueOfint></stock><extra a="1"><b><int>1</int></b></extra></All>',
  `<All><ids>${many((index) => `<int>${index}</int>`, '')}</ids>${many((index) => `<bigs>${index}</bigs>`, '')}</All>`,
];

fuzz('XML', DOCUMENTS, XML, (body) => ({ path: '/all', type: 'application/xml', body }));

const HEADER = '<s:Header><Token s:mustUnderstand="0">a</Token></s:Header>';
const enveloped = (content: string) =>
  `<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope">${HEADER}<s:Body>${content}</s:Body></s:Envelope>`;

// SOAP gives a wrong Envelope or Header a 500, so only the Body's content is mutated.
fuzz('XML in a SOAP Body', DOCUMENTS, XML, (content) => ({
  path: '/soap12',
  type: 'application/soap+xml',
  body: enveloped(content),
}));
