// Reads the paths of Express's layers as templates, such as `/tasks/{id}`.
import { isPathless, type StackLayer } from './router-stack';

const GROUP = String.raw`\((?:\\.|[^()\\]|\((?:\\.|[^()\\]|\((?:\\.|[^()\\])*\))*\))*\)`;
const OLD_VARIABLE = new RegExp(String.raw`\(\?:((?:\\[./])*)${GROUP}\)(\??)|\(\.\*\)`, 'g');
const OLD_MOUNT_END = /(?:\\\/)?\??\(\?=\\\/\|\$\)$/;

/** A path with an optional part is two paths. `«` and `»` stand around such parts. */
function expand(path: string): string[] {
  const optional = /«([^«»]*)»/.exec(path);
  if (!optional) return [path];
  const [before, after] = [path.slice(0, optional.index), path.slice(optional.index + optional[0].length)];
  return [...new Set([before + after, before + optional[1]! + after].flatMap(expand))];
}

/** A wildcard that is not a whole segment is an ordinary variable to a document. */
const tidy = (path: string): string => path.replace(/(?<!\/)(\{[^{}]*)\*\}|(\{[^{}]*)\*\}(?!\/|$)/g, '$1$2}');

function fromVersion5(path: string): string[] {
  const marked = path.replace(
    /\\(.)|([:*])(?:"([^"]*)"|([$\p{ID_Continue}]+))|[{}]/gu,
    (token, escaped?: string, kind?: string, quoted?: string, name?: string) => {
      if (kind) return `{${quoted ?? name}${kind === '*' ? '*' : ''}}`;
      return escaped ?? (token === '{' ? '«' : '»');
    },
  );
  return expand(marked).map(tidy);
}

function fromVersion4(path: string): string[] | undefined {
  let unnamed = 0;
  const marked = path.replace(
    new RegExp(String.raw`(\/?\.?):(\w+)(${GROUP})?(\*?)(\??)|\*`, 'g'),
    (_, before?: string, name?: string, pattern?: string, star?: string, optional?: string) => {
      if (name === undefined) return `{${unnamed++}*}`;
      const variable = `${before}{${name}${star || /^\(\.?[*+]\)$/.test(pattern ?? '') ? '*' : ''}}`;
      return optional ? `«${variable}»` : variable;
    },
  );
  return /[?+()[\]|^$\\]/.test(marked) ? undefined : expand(marked).map(tidy);
}

function fromRegExp({ regexp, keys = [] }: StackLayer): string[] | undefined {
  const names = keys.map(({ name }) => name);
  const paths = regexp!.source.split('|^').map((source) => {
    if (!OLD_MOUNT_END.test(source)) return undefined;
    const marked = source
      .replace(/^\^/, '')
      .replace(OLD_MOUNT_END, '')
      .replace(OLD_VARIABLE, (_, before?: string, optional?: string) => {
        const variable = `${before ?? ''}{${names.shift()}${before === undefined ? '*' : ''}}`;
        return optional ? `«${variable}»` : variable;
      });
    const path = marked.replace(/\\([./-])/g, '$1');
    return /[?+()[\]|^$\\]/.test(path) ? undefined : expand(path).map(tidy);
  });
  return paths.every((path) => path !== undefined) ? paths.flat() : undefined;
}

/** The templates of a path as Express takes it. A regular expression has none. */
export function templatesOf(path: unknown, isVersion4: boolean): string[] | undefined {
  const paths = [path]
    .flat(Infinity)
    .map((one) => (typeof one !== 'string' ? undefined : isVersion4 ? fromVersion4(one) : fromVersion5(one)));
  return paths.every((one) => one !== undefined) ? paths.flat() : undefined;
}

/** The templates that a route or a mounted router is at, or `undefined` if they cannot be read. */
export function templatesOfLayer(layer: StackLayer): string[] | undefined {
  if (layer.route) return templatesOf(layer.route.path, layer.regexp !== undefined);
  if (isPathless(layer)) return [''];
  // `rawPath` is what the router's `listRoutes` gives, but that leaves out the middleware, whose options count.
  return layer.regexp ? fromRegExp(layer) : templatesOf(layer.rawPath, false);
}
