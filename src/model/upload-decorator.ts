// It has a file of its own so that a page with no upload does not bundle `bytes`.
import bytes from 'bytes';
import type { UploadOptions } from './annotations';
import { onProperty } from './decorators';

/**
 * Gives a property the file, or files, of a multipart form. It is required unless it has `@IsOptional()` or a default.
 *
 * @example
 * ```ts
 * class SetAvatar { @Upload({ maxSize: '2mb', types: ['image/*'] }) picture!: UploadedFile; }
 * ```
 */
export function Upload(options: UploadOptions = {}): PropertyDecorator {
  const { multiple, maxSize, types, ...others } = options;
  const size = maxSize === undefined ? undefined : (bytes.parse(maxSize) ?? NaN);
  const typesFit = types === undefined || (Array.isArray(types) && types.every((type) => /^\S+\/\S+$/.test(`${type}`)));
  if (Object.keys(others).length > 0 || !typesFit || (size !== undefined && !(size >= 0))) {
    throw new TypeError(`@Upload takes multiple, maxSize (such as '2mb') and types (such as ['image/*'])`);
  }
  return onProperty('Upload', { upload: { multiple, maxSize: size, types } });
}
