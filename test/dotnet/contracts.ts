// Serves WSDLs as they are written: the shop's, and a few of ../shared/contracts if that is there.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Router } from 'express';
import { getSoapHeader, services, setSoapHeader, soap, SoapFault, type Context } from 'express-dto-binder';
import { generate } from '../../src/generator/generate';
import { load } from '../generator/load';

type Handlers = Record<string, (dto: any, context: Context, classes: any) => unknown>;

const SHARED = join(__dirname, '..', '..', '..', 'shared', 'contracts');
export const HAS_SHARED = existsSync(SHARED);

const SHOP: Handlers = {
  Place({ item, due, note, scan }, { req, res }, { OutOfStock, Quota, Session }) {
    if (note === 'fail') throw new SoapFault(OutOfStock, { sku: item[0].sku }, 'None left');
    setSoapHeader(res, Quota, { remaining: getSoapHeader<any>(req, Session).token.length + scan[0].length });
    return { id: 2n ** 63n - 1n, total: `7922816251426433${due.slice(-2)}.10`, item };
  },
  Cancel: () => undefined,
  count: ({ sku, shelf }) => ({ count: sku.length + shelf }),
};

const OTHERS: Record<string, Handlers> = {
  blz: { getBank: ({ blz }) => ({ details: { bezeichnung: `Bank ${blz}` } }) },
  authentication: { authenticate: ({ user }) => ({ return: { authenticationValue: null, success: user === 'Zoë' } }) },
  temperature: {
    ConvertTemp: ({ Temperature, ToUnit }) => ({ ConvertTempResult: ToUnit === 'kelvin' ? Temperature + 273 : 0 }),
  },
  vies: {
    checkVat: (dto) => ({ ...dto, requestDate: '2024-02-29', valid: true, name: null }),
    checkVatApprox: () => ({}),
  },
};

export const CONTRACTS = [
  { name: 'shop', path: join(__dirname, '..', 'generator', 'shop', 'shop.wsdl'), handlers: SHOP },
  ...Object.entries(HAS_SHARED ? OTHERS : {}).map(([name, handlers]) => ({
    name,
    path: join(SHARED, `${name}.wsdl`),
    handlers,
  })),
];

export function createContracts(): Router {
  const router = Router();
  for (const { name, path, handlers } of CONTRACTS) {
    const classes = load(generate(path, new Map(), '').files);
    const api = services({ plugins: [soap({ contract: classes.contract, path: `/${name}` })] });
    for (const [operation, handler] of Object.entries(handlers)) {
      api.add(classes.contract.operations[operation].request, (dto, context) => handler(dto, context, classes));
    }
    router.use(api);
  }
  return router;
}
