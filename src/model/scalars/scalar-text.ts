import { formatBytes } from './scalars';

/** True for a list or an object of a projected value, as opposed to one of its scalars. */
export function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !(value instanceof Date) && !(value instanceof Uint8Array);
}

/** Spells a scalar of a projected value: a date in ISO 8601, bytes in base64. */
export function scalarText(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value instanceof Date) return value.toISOString();
  return value instanceof Uint8Array ? formatBytes(value) : String(value);
}
