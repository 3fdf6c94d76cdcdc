import { synchronous } from './promises';

/** How a property's name is spelled on the wire. A name given by `@Expose` or `@From` is never changed. */
export type Naming = 'camelCase' | 'PascalCase' | 'snake_case' | ((name: string) => string);

const joinWords = (name: string): string => name.replace(/(?<=[^_])_([a-z0-9])/gi, (_, c: string) => c.toUpperCase());

export const NAMING_POLICIES = {
  camelCase: (name: string): string =>
    joinWords(name).replace(/^[A-Z]+(?![a-z])|^[A-Z]/, (capitals) => capitals.toLowerCase()),
  PascalCase: (name: string): string => joinWords(name).replace(/^[a-z]/, (letter) => letter.toUpperCase()),
  snake_case: (name: string): string =>
    name.replace(/(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/g, '_').toLowerCase(),
};

export function namerFor(naming: Naming | undefined): (name: string) => string {
  if (typeof naming === 'string') return NAMING_POLICIES[naming];
  return naming ? (name) => synchronous(naming(name), 'The naming function') : (name) => name;
}
