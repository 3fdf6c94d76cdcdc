import { parseArgs } from 'node:util';
import { generate } from './generate';
import { importExtensionIn, writeFolder } from './output-folder';
import { MAX_FILES, MAX_MEGABYTES } from './read/contract-files';
import { ContractError } from './read/source-node';

const USAGE = 'Usage: express-dto-binder generate FILE --out DIR [--map LOCATION=FILE]...';

const HELP = `${USAGE}

Writes TypeScript classes for a WSDL 1.1 or an XSD, and for the local files that it imports.
DIR/index.ts exports them and, for a WSDL, the contract for soap({ contract }).

  --out DIR            The folder to write to. The files of an earlier run are replaced.
  --map LOCATION=FILE  A local copy of an import, named by its location or its namespace.
                       Nothing is read from the network.
  --help               Shows this text.

What the classes cannot express is listed with its file and line. rpc/encoded and WS-Security
are not supported. A contract may have ${MAX_MEGABYTES} MB and ${MAX_FILES} files, with its imports.`;

const OPTIONS = {
  out: { type: 'string', short: 'o' },
  map: { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const;

class UsageError extends Error {}

/** A URL may have `=` in its query. */
function copyOf(pair: string): [string, string] {
  const at = pair.lastIndexOf('=');
  if (at < 1 || at === pair.length - 1) throw new UsageError(`--map takes LOCATION=FILE, not "${pair}".`);
  return [pair.slice(0, at), pair.slice(at + 1)];
}

type Output = Pick<Console, 'log' | 'error'>;

function run(args: string[], output: Output): void {
  const { values, positionals } = parseArgs({ args, options: OPTIONS, allowPositionals: true });
  if (values.help) return output.log(HELP);
  const [command, path, ...others] = positionals;
  if (command !== 'generate') throw new UsageError('The only command is "generate".');
  if (!path || others.length > 0) throw new UsageError('generate takes one WSDL or XSD file.');
  if (!values.out) throw new UsageError('generate needs --out, the folder to write to.');

  const { files, omissions, counts } = generate(path, new Map(values.map?.map(copyOf)), importExtensionIn(values.out));
  writeFolder(values.out, files);
  for (const omission of omissions) output.error(omission);
  const made = Object.entries(counts).map(([what, count]) => `${what}: ${count}`);
  output.log(`Wrote ${values.out} (${made.join(', ')}, warnings: ${omissions.length})`);
}

/** Runs the command line, and gives its exit code. */
export function main(args: string[], output: Output = console): number {
  try {
    return (run(args, output), 0);
  } catch (error) {
    const { message, code = '', syscall } = error as NodeJS.ErrnoException;
    const isUsage = error instanceof UsageError || code.startsWith('ERR_PARSE_ARGS');
    if (!isUsage && !syscall && !(error instanceof ContractError)) throw error;
    output.error(`${message}\n${isUsage ? USAGE : 'Nothing was written.'}`);
    return isUsage ? 2 : 1;
  }
}
