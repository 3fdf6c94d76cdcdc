import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { generate } from '../../src/generator/generate';
import { load } from './load';

export const XS = 'http://www.w3.org/2001/XMLSchema';
export const SHOP = join(__dirname, 'shop', 'shop.wsdl');

const root = mkdtempSync(join(tmpdir(), 'contracts-'));
afterAll(() => rmSync(root, { recursive: true }));

export function folderOf(files: Record<string, string | Buffer>) {
  const folder = mkdtempSync(join(root, 'c'));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** XML Schema is the default namespace, and `t` the target one. */
export const xsd = (content: string, attributes = 'targetNamespace="urn:t" elementFormDefault="qualified"') =>
  `<schema xmlns="${XS}" xmlns:t="urn:t" xmlns:o="urn:o" ${attributes}>${content}</schema>`;

export const wsdl = (content: string, types = '') =>
  `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:xs="${XS}" xmlns:t="urn:t" targetNamespace="urn:t"><types>${xsd(types)}</types>${content}</definitions>`;

interface Outline {
  /** Each is the parts of a message. */
  input?: string;
  output?: string;
  action?: string;
  style?: string;
  bound?: string;
}

/** The messages, the port type, the binding and the service of one port. */
export function port(name: string, operations: Record<string, Outline>) {
  const each = (text: (key: string, outline: Outline) => string) =>
    Object.entries(operations)
      .map(([key, outline]) => text(key, outline))
      .join('');
  const sides = (outline: Outline, text: (side: 'input' | 'output') => string) =>
    (['input', 'output'] as const).map((side) => (outline[side] === undefined ? '' : text(side))).join('');
  return `${each((key, one) => sides(one, (side) => `<message name="${name}${key}${side}">${one[side]}</message>`))}
    <portType name="${name}">${each((key, one) => `<operation name="${key}">${sides(one, (side) => `<${side} message="t:${name}${key}${side}"/>`)}</operation>`)}</portType>
    <binding name="${name}" type="t:${name}"><soap:binding/>${each(
      (key, one) =>
        `<operation name="${key}"><soap:operation soapAction="${one.action ?? ''}" style="${one.style ?? 'document'}"/>` +
        `${sides(one, (side) => `<${side}>${one.bound ?? '<soap:body use="literal"/>'}</${side}>`)}</operation>`,
    )}</binding>
    <service name="${name}"><port name="${name}" binding="t:${name}"><soap:address location="http://127.0.0.1/"/></port></service>`;
}

/** Generates from a file named `main` beside these others. Paths in messages lose their folder. */
export function generated(
  main: string | Buffer,
  others: Record<string, string> = {},
  copies: Record<string, string> = {},
) {
  const folder = folderOf({ main, ...others });
  const short = (message: string) => message.replaceAll(join(folder, '/'), '');
  try {
    const pairs = Object.entries(copies).map(([name, file]) => [name, join(folder, file)] as const);
    const { files, omissions } = generate(join(folder, 'main'), new Map(pairs), '');
    return { files, omissions: omissions.map(short), code: [...files.values()].join(''), load: () => load(files) };
  } catch (error) {
    throw Object.assign(error as Error, { message: short((error as Error).message) });
  }
}
