import { existsSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { main } from '../../src/generator/command';
import { writeFolder } from '../../src/generator/output-folder';
import { folderOf, generated, port, SHOP, wsdl, XS, xsd } from './contracts';

function run(...args: string[]) {
  const [log, error]: [string[], string[]] = [[], []];
  const code = main(args, { log: (line) => log.push(line), error: (line) => error.push(line) });
  return { code, log: log.join('\n'), error: error.join('\n') };
}

const contentOf = (folder: string) =>
  Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'utf8')]));
const type = (content: string, attributes = '') => `<complexType name="T" ${attributes}>${content}</complexType>`;
const simple = (base: string, facets: string) =>
  `<simpleType name="S"><restriction base="${base}">${facets}</restriction></simpleType><element name="e" type="t:S"/>`;
const PING = { Ping: { input: '' } };

describe('the command', () => {
  test('writes the same files each time, and replaces only its own', () => {
    const [first, second] = [
      join(folderOf({}), 'a', 'b'),
      folderOf({ 'mine.ts': '1', 'enums.ts': '2', '.prettierrc': '{}', 'one.xsd': xsd('') }),
    ];
    expect(run('generate', SHOP, '--out', first)).toMatchObject({
      code: 0,
      log: expect.stringContaining('operations: 3'),
      error: '',
    });
    run('generate', SHOP, '--out', second);
    expect(contentOf(second)).toMatchObject({ ...contentOf(first), '.prettierrc': '{}' });
    run('generate', join(second, 'one.xsd'), '--out', second);
    expect(readdirSync(second).sort()).toEqual(['.prettierrc', 'enums.ts', 'index.ts', 'mine.ts', 'one.xsd']);
  });

  test.each([
    ['{ "type": "module" }', "'./classes.js'"],
    ['{}', "'./classes'"],
  ])('in a package %s imports %s', (manifest, path) => {
    const out = join(folderOf({ 'package.json': manifest }), 'src', 'shop');
    run('generate', SHOP, '--out', out);
    expect(contentOf(out)['index.ts']).toContain(path);
  });

  test("does not overwrite the user's own file", () => {
    const out = folderOf({ 'index.ts': 'mine' });
    expect(run('generate', SHOP, '--out', out)).toMatchObject({
      code: 1,
      error: expect.stringContaining('index.ts was not written by generate'),
    });
    expect(contentOf(out)).toEqual({ 'index.ts': 'mine' });
  });

  test('leaves no folder after a failure', () => {
    const folder = folderOf({ 'bad.xsd': '<schema', big: '' });
    truncateSync(join(folder, 'big'), 21 * 2 ** 20);
    const failure = (name: string) => run('generate', join(folder, name), '--out', join(folder, 'out')).error;
    expect(['bad.xsd', 'big', 'none', '.', 'big/x'].map(failure)).toEqual(
      ['bad.xsd:1: This is not well-formed', '20 MB', 'does not exist', 'is not a file', 'ENOTDIR'].map((text) =>
        expect.stringContaining(text),
      ),
    );
    expect(() => writeFolder(join(folder, 'out', 'deep'), new Map([['no/such.ts', '']]))).toThrow('ENOENT');
    expect(existsSync(join(folder, 'out'))).toBe(false);
    expect(run('generate', SHOP, '--out', join(folder, 'big')).code).toBe(1);
  });

  test.each([
    [[]],
    [['generate']],
    [['generate', 'a']],
    [['generate', 'a', 'b']],
    [['generate', '--nope']],
    [['generate', 'a', '--out', 'b', '--map', 'c']],
  ])('shows its usage for %j', (args) =>
    expect(run(...args)).toMatchObject({ code: 2, error: expect.stringContaining('Usage:') }),
  );

  test('has help', () =>
    expect(run('generate', '--help')).toMatchObject({ code: 0, log: expect.stringContaining('--map') }));

  test('takes a local copy of a remote import, and prints what it leaves out', () => {
    const location = 'http://127.0.0.1/s.svc?xsd=xsd0';
    const folder = folderOf({
      main: xsd(`<include schemaLocation="${location}"/>`),
      copy: xsd('\n<notation name="n"/>'),
    });
    const args = ['generate', join(folder, 'main'), '--out', join(folder, 'out')];
    expect(run(...args).error).toContain(
      `main:1: "${location}" is not local, and nothing is fetched. Save a copy, and add --map "${location}=FILE".`,
    );
    expect(run(...args, '--map', `${location}=${join(folder, 'copy')}`)).toMatchObject({
      code: 0,
      error: expect.stringContaining('copy:2: <notation>'),
    });
    writeFileSync(join(folder, 'main'), xsd(`<include schemaLocation="${pathToFileURL(join(folder, 'copy'))}"/>`));
    expect(run(...args).code).toBe(0);
  });
});

const doubling = Array.from(
  { length: 40 },
  (_, at) => `<group name="g${at}"><sequence>${`<group ref="t:g${at + 1}"/>`.repeat(2)}</sequence></group>`,
);
const chain = Array.from(
  { length: 201 },
  (_, at) => `<simpleType name="s${at}"><restriction base="t:s${at + 1}"/></simpleType>`,
);

test.each<[string, string | Buffer]>([
  ['main:2: An entity declaration', `<!DOCTYPE schema [\n<!ENTITY a "b">]>${xsd('')}`],
  ['not well-formed XML: Invalid character entity', xsd('&nbsp;')],
  ['a second root', xsd('') + xsd('')],
  ['no XML element', ''],
  ['neither UTF-8 nor', Buffer.from(xsd('<!-- é -->'), 'latin1')],
  ['nested more than 200', xsd('<a>'.repeat(200))],
  ['<html> is the root of neither', '<html/>'],
  ['WSDL 2.0', '<description xmlns="http://www.w3.org/ns/wsdl"/>'],
  [
    'a draft of XML Schema',
    wsdl('').replace(`<schema xmlns="${XS}"`, '<schema xmlns="http://www.w3.org/1999/XMLSchema"'),
  ],
  ['is not local', xsd('<include schemaLocation="//127.0.0.1/a.xsd"/>')],
  ['main:1: a.xsd does not exist. If it is elsewhere, add --map', xsd('<include schemaLocation="a.xsd"/>')],
  ['main is not a schema', wsdl('', '<include schemaLocation="main"/>')],
  ['needs the attribute "schemaLocation"', xsd('<include/>')],
  ['needs the attribute "name"', xsd('<element/>')],
  ['"a b" is not an XML name', xsd('<element name="a b"/>')],
  ['main:3: The type {urn:t}X is not declared.', xsd('\n\n<element name="e"\ntype="t:X"/>')],
  ['add --map "urn:o=FILE"', xsd(type('<attribute ref="o:x"/>'))],
  ['The prefix of "constructor:X"', xsd('<element name="e" type="constructor:X"/>')],
  ['t:T is not a simple type', xsd(type('<attribute name="a" type="t:T"/>'))],
  ['by way of itself', xsd(type('<complexContent><extension base="t:T"/></complexContent>'))],
  ['more than 200 deep', xsd(chain.join(''))],
  [
    'more than 10000 elements',
    xsd(`${doubling.join('')}<group name="g40"><sequence/></group>${type('<group ref="t:g0"/>')}`),
  ],
  ['needs an <extension>', xsd(type('<simpleContent/>'))],
  ['needs a <restriction>', xsd('<simpleType name="S"/>')],
  ['no member types', xsd('<simpleType name="S"><union/></simpleType>')],
  ['"many" in <any> is not a count', xsd(type('<sequence><any maxOccurs="many"/></sequence>'))],
  ['minOccurs is greater', xsd(type('<sequence minOccurs="2"/>'))],
  ['"one" is not a decimal', xsd(simple('int', '<minInclusive value="one"/>'))],
  ['"x" is not an integer', xsd(type('<attribute name="a" type="int" default="x"/>'))],
  [
    '"b" is not among the values',
    xsd(simple('string', '<enumeration value="a"/>') + type('<attribute name="a" type="t:S" default="b"/>')),
  ],
  ['The binding {urn:t}B is not declared', wsdl('<service name="S"><port name="P" binding="t:B"/></service>')],
  ['has no operation', wsdl('')],
  ['It is rpc/encoded', wsdl(port('P', { Op: { input: '', style: 'rpc', bound: '<soap:body use="encoded"/>' } }))],
])('a contract is refused with: %s', (message, text) => expect(() => generated(text)).toThrow(message));

const policy = (assertion: string) =>
  wsdl(
    `<p:Policy xmlns:p="http://www.w3.org/ns/ws-policy"><p:All><UsingAddressing/>${assertion}</p:All></p:Policy>${port('P', PING)}`,
  );
const withOperation = (outline: object, name = 'Op') => wsdl(port('P', { ...PING, [name]: { input: '', ...outline } }));
const SECURITY = 'http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-wssecurity-secext-1.0.xsd';
const HEADER = '<soap:header message="t:POpinput" part="h"';

test.each([
  ['<unique> in <element>', xsd('<element name="e"><unique name="u"/></element>')],
  ['"block" is not checked', xsd(type('', 'block="#all"'))],
  ['<assert> in <complexType>', xsd(type('<assert test="true()"/>'))],
  ['<assertion> is not checked', xsd(simple('int', '<assertion test="true()"/>'))],
  ['is declared at main:1 too', xsd(type('') + type('') + type('<sequence/>'))],
  ['the block IsOgham', xsd(simple('string', '<pattern value="\\p{IsOgham}"/>'))],
  ['The facet minInclusive is not checked for the type string', xsd(simple('string', '<minInclusive value="1"/>'))],
  ['The facet pattern is not checked for the type QName', xsd(simple('QName', '<pattern value="a"/>'))],
  ['of a whole list', xsd(simple('NMTOKENS', '<pattern value="a"/>'))],
  [
    'A union that holds a list',
    xsd('<element name="e"><simpleType><union memberTypes="int IDREFS"/></simpleType></element>'),
  ],
  ['T has mixed content', xsd(type('<sequence><element name="a"/></sequence>', 'mixed="true"'))],
  [
    'A nil a is null',
    xsd(
      type('<sequence><element name="a" type="t:T" nillable="true"/></sequence><attribute name="b" use="required"/>'),
    ),
  ],
  ['fixed value of a is not applied', xsd(type('<sequence><element name="a" fixed="1"/></sequence>'))],
  [
    'U can stand for its base',
    xsd(
      `${type('')}<element name="e" type="t:T"/><complexType name="U"><complexContent><restriction base="t:T"/></complexContent></complexType>`,
    ),
  ],
  [
    'is of SOAP encoding',
    xsd(
      type(
        '<complexContent xmlns:e="http://schemas.xmlsoap.org/soap/encoding/"><restriction base="e:Array"><attribute ref="e:arrayType"/></restriction></complexContent>',
      ),
    ),
  ],
  ['<Token> is of WS-Security', policy('<Token xmlns="http://docs.oasis-open.org/ws-sx/ws-securitypolicy/200702"/>')],
  ['<RMAssertion> is not supported', policy('<RMAssertion xmlns="urn:rm"/>')],
  [
    'The header Security is of WS-Security',
    withOperation({
      input: `<part name="h" xmlns:w="${SECURITY}" element="w:Security"/>`,
      bound: `${HEADER}/>`,
    }).replace('<types>', `<types>${xsd('<element name="Security"/>', `targetNamespace="${SECURITY}"`)}`),
  ],
  [
    '<headerfault>',
    withOperation({ input: '<part name="h" type="xs:int"/>', bound: `${HEADER}><soap:headerfault/></soap:header>` }),
  ],
  ['Op is left out. The part h is not declared', withOperation({ bound: `${HEADER}/>` })],
  ['Op is left out. It is document/encoded', withOperation({ bound: '<soap:body use="encoded"/>' })],
  [
    'Op is left out. SOAP with Attachments',
    withOperation({ bound: '<multipartRelated xmlns="http://schemas.xmlsoap.org/wsdl/mime/"/>' }),
  ],
  ['Op is left out. It begins with a message from the server', withOperation({ input: undefined, output: '' })],
  ['Op is left out. The element {urn:t}x is not declared', withOperation({ input: '<part name="p" element="t:x"/>' })],
  ['Op is left out. The type {urn:t}x is not declared', withOperation({ input: '<part name="p" type="t:x"/>' })],
  ['Op is left out. "a b" is not an XML name', withOperation({ input: '<part name="a b" type="xs:int"/>' })],
  ['Its name is not an XML name', withOperation({ style: 'rpc' }, '1+')],
  [
    'The operation Extra is not in the binding',
    withOperation({}).replace('</portType>', '<operation name="Extra"/></portType>'),
  ],
  ['The portType does not have it', withOperation({}).replace('</binding>', '<operation name="Extra"/></binding>')],
  [
    'The binding Mail is not SOAP over HTTP',
    wsdl(`${port('P', PING)}<binding name="Mail" type="t:P"><soap:binding transport="urn:smtp"/></binding>`),
  ],
])('it lists: %s', (message, text) => {
  const { omissions } = generated(text);
  expect(omissions).toEqual([expect.stringContaining(message)]);
  expect(omissions[0]).toMatch(/^main:\d+: /);
});
