// Serves the shop's WSDL and each contract of ../shared/contracts for contracts.py, which says before each call what the answer is to hold.
import { existsSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import express, { Router } from 'express';
import {
  getSoapHeader,
  parseSync,
  serialize,
  services,
  setSoapHeader,
  soap,
  SoapFault,
  type DtoClass,
  type SoapContract,
} from 'express-dto-binder';
import { generate } from '../../src/generator/generate';
import { load } from '../generator/load';

const SHOP = join(__dirname, '..', 'generator', 'shop', 'shop.wsdl');
const CONTRACTS = join(__dirname, '..', '..', '..', 'shared', 'contracts');

interface Script {
  response?: string;
  headers: Record<string, string>;
  fault?: [name: string, detail: string];
}

const read = (type: DtoClass, xml: string): object => parseSync(type, xml, { format: 'xml', unknown: 'reject' });

/** The scalars in a DTO, as text. */
function leavesOf(value: unknown): string[] {
  if (value === undefined || value === null) return [];
  if (value instanceof Date) return [value.toISOString()];
  if (Buffer.isBuffer(value)) return [value.toString('base64')];
  return typeof value === 'object' ? Object.values(value).flatMap(leavesOf) : [String(value)];
}

function routerOf(contract: SoapContract): Router {
  const api = services({ plugins: [soap({ contract, path: '/service' })], unknown: 'reject' });
  let script: Script;
  let seen: object | undefined;
  for (const [name, operation] of Object.entries(contract.operations)) {
    const { request, response, requestHeaders = {}, responseHeaders = {}, faults = {} } = operation;
    api.add(request, (dto, { req, res }) => {
      const headers = Object.values(requestHeaders).map((type) => getSoapHeader(req, type));
      seen = {
        name,
        leaves: leavesOf([dto, headers]),
        xml: [dto, ...headers].map((one) => serialize(one, { format: 'xml' })),
      };
      for (const [header, xml] of Object.entries(script.headers)) {
        setSoapHeader(res, responseHeaders[header]!, read(responseHeaders[header]!, xml));
      }
      const [fault, detail] = script.fault ?? [];
      if (fault) throw new SoapFault(faults[fault]!, read(faults[fault]!, detail!), fault);
      return response && read(response, script.response!);
    });
  }
  return Router()
    .post(
      '/script',
      express.json({ limit: '5mb' }),
      (req, res) => void ((script = req.body), (seen = undefined), res.end()),
    )
    .get('/seen', (_req, res) => void res.json(seen ?? null))
    .use(api);
}

/** It lists the contracts at its root, with the error for one that `generate` refuses. */
export function createContracts(): Router {
  const router = Router();
  if (!existsSync(CONTRACTS)) console.log('Skipped: the shared contracts, since ../shared/contracts is absent');
  const names = existsSync(CONTRACTS) ? readdirSync(CONTRACTS) : [];
  const paths = names.map((name) => join(CONTRACTS, name.endsWith('.wsdl') ? name : join(name, `${name}.wsdl`)));
  const list = [SHOP, ...paths].filter(existsSync).map((path) => {
    const name = basename(path, '.wsdl');
    try {
      const { files, omissions } = generate(path, new Map(), '');
      router.use(`/${name}`, routerOf(load(files).contract));
      return { name, path, omissions };
    } catch (error) {
      return { name, path, error: (error as Error).message };
    }
  });
  return router.get('/', (_req, res) => void res.json(list));
}
