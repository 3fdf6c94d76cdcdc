import { setImmediate } from 'node:timers';
import { refusal } from '../../errors/http-error';
import { escapeAttribute } from '../../formats/xml/escape';
import type { ServiceHost } from '../../public';
import { warn } from '../../runtime/diagnostics';
import type { SoapContract, SoapContractOperation } from './contract';
import { byElement, ContractService, handlerOf } from './contract-service';
import type { SoapSettings } from './options';
import { placesOf, type SoapRoute } from './routes';
import { servicesOf } from './service';

/** The ports whose operations nothing in a message tells from another port's. Each needs an address of its own. */
function portsApart(contract: SoapContract): string[] {
  const areAlike = ({ binding: a }: SoapContractOperation, { binding: b }: SoapContractOperation): boolean =>
    a !== b && (a.actions.length + b.actions.length === 0 || a.actions.some((action) => b.actions.includes(action)));
  const alike = [...byElement(contract).values()].flatMap((all) =>
    all.filter((one) =>
      all.some((other) => areAlike(one, other) && String(one.binding.ports) !== String(other.binding.ports)),
    ),
  );
  return [...new Set(alike.flatMap(({ binding }) => binding.ports))];
}

function warnOfMissingHandlers(host: ServiceHost, contract: SoapContract): void {
  const missing = Object.entries(contract.operations).filter(([, one]) => !handlerOf(one, host.operations));
  const names = missing.map(([name]) => name).join(', ');
  if (names) warn(host, `These operations of the contract have no handler, and answer with a Fault: ${names}.`);
}

export function contractRoutes(host: ServiceHost, settings: SoapSettings, contract: SoapContract): SoapRoute[] {
  // Start-up is taken to end with this turn of the event loop.
  setImmediate(() => warnOfMissingHandlers(host, contract));
  const serviceFor = servicesOf(host, settings, (described) => new ContractService(described, settings, contract));
  const [places, apart] = [placesOf(settings), portsApart(contract)];
  const pathOf = (path: string, port: string): string => {
    // Express reads any other character as part of a pattern, and ignores letter case.
    const segment = `${apart.indexOf(port) + 1}-${port.replace(/[^\w.-]/g, '_')}`;
    return apart.includes(port) ? `${path.replace(/\/$/, '')}/${segment}` : path;
  };

  return places.flatMap(({ path, versions }) => {
    const document: SoapRoute['document'] = (req, base) => {
      const { documents } = contract;
      const wanted = /[?&]wsdl=([^&]+)/.exec(req.url)?.[1];
      const found = wanted === undefined ? documents[0] : documents.find(({ name }) => name === wanted);
      if (!found) throw refusal('NotFound', 'The contract has no such file');
      const pieces = found.parts.flat().map((piece) => {
        if (typeof piece === 'string') return piece;
        const url =
          'document' in piece
            ? `${path}?wsdl${piece.document === documents[0]!.name ? '' : `=${piece.document}`}`
            : pathOf(places.at(piece.version === '1.1' ? 0 : -1)!.path, piece.port);
        return escapeAttribute(base + url).replaceAll("'", '&apos;');
      });
      return pieces.join('');
    };
    return [undefined, ...apart].map((port) => ({
      path: port ? pathOf(path, port) : path,
      versions,
      port,
      serviceFor,
      document,
    }));
  });
}
