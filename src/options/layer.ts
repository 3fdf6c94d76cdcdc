import { BUILT_IN_FORMATS } from '../formats/built-in';
import type { Format } from '../formats/format';
import { suffixesOf } from '../formats/registry';
import type { Limits } from '../input/limits';
import { noteConverter } from '../model/check-dto';
import type { Options } from './options';
import { assertOptions, readLimits } from './table';

/** One object of options, checked: a plugin's, or the caller's own. */
export interface Part extends Omit<Options, 'limits' | 'plugins' | 'consumes' | 'produces'> {
  readonly plugin?: string;
  readonly limits?: Partial<Limits>;
  readonly consumes?: readonly string[];
  readonly produces?: readonly string[];
}

/** The options that were given to one middleware. */
export type Layer = readonly Part[];

export const NO_OPTIONS: Layer = [];

/**
 * The labels and suffixes of every format that this process has seen. A route does not know its app when it is declared,
 * so this is how a misspelt name is caught then. It grants nothing: a request goes by its own app's formats.
 */
const seen = { labels: new Set<string>(), suffixes: new Set<string>() };

function remember(format: Format): void {
  for (const label of [format.name, ...format.mediaTypes, ...(format.aliases ?? [])])
    seen.labels.add(label.toLowerCase());
  for (const suffix of suffixesOf(format)) seen.suffixes.add(suffix.toLowerCase());
}

BUILT_IN_FORMATS.forEach(remember);

/** False for a suffix that no format anywhere has, which saves looking at the routes. */
export const couldBeSuffix = (suffix: string): boolean => seen.suffixes.has(suffix);

function labelsOf(choices: Options['produces'], option: string, caller: string): string[] | undefined {
  return choices?.map((choice) => {
    if (typeof choice !== 'string') return choice.name;
    if (seen.labels.has(choice.toLowerCase())) return choice;
    throw new TypeError(
      `${caller}: "${option}" names "${choice}", which is no known format. ` +
        'If it is registered later, give the format itself in place of its name.',
    );
  });
}

function partsOf(options: Options, caller: string, plugin?: string): Part[] {
  assertOptions(options, caller);
  const { plugins = [], limits, consumes, produces, ...rest } = options;
  const fromPlugins = plugins.flatMap(({ name, ...own }) => partsOf(own, `The plugin "${name}"`, name));
  const given = [...(consumes ?? []), ...(produces ?? [])].filter((choice) => typeof choice !== 'string');
  const formats = [...new Set([...(rest.formats ?? []), ...given])];
  formats.forEach(remember);
  const added = Object.entries(rest.mediaTypes ?? {});
  labelsOf(
    added.map(([name]) => name),
    'mediaTypes',
    caller,
  );
  for (const label of added.flatMap(([, mediaTypes]) => mediaTypes)) seen.labels.add(label.toLowerCase());
  for (const { type } of rest.converters ?? []) noteConverter(type);
  const part: Part = {
    ...rest,
    formats: formats.length > 0 ? formats : undefined,
    limits: limits && readLimits(limits, caller),
    consumes: labelsOf(consumes, 'consumes', caller),
    produces: labelsOf(produces, 'produces', caller),
  };
  // A copy, so that changing the options afterwards changes nothing.
  const entries = Object.entries(part)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]: [string, unknown]) => [key, Array.isArray(value) ? [...(value as unknown[])] : value]);
  return entries.length > 0 ? [...fromPlugins, { ...(Object.fromEntries(entries) as Part), plugin }] : fromPlugins;
}

/** Checks options, and unpacks their plugins. `caller` is named in what it throws. */
export function layerOf(options: Options | undefined, caller: string): Layer {
  const parts = options === undefined ? NO_OPTIONS : partsOf(options, caller);
  return parts.length > 0 ? parts : NO_OPTIONS;
}
