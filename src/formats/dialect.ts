import type { ModelOptions } from '../model/model';
import type { Property } from '../model/shape';
import type { ProjectorOptions } from '../projection/response-projector';
import type { Speller } from './xml/spelling';

/** @internal What one family of clients does differently in every format. A plugin sets it, and the core asks it. */
export interface Dialect extends Pick<ModelOptions, 'requestType'>, Pick<ProjectorOptions, 'finishObject'> {
  /** How properties are spelled in an XML body. */
  readonly xmlSpeller: Speller;
  /** The XML namespace of classes that name none. */
  readonly xmlNamespace: string;
  /** JSON and its like are read as loosely as text: as under `coerce`, and any one value is a list of one. */
  readonly isLoose: boolean;
  /** The text or the date of a value that these clients leave out of a URL. */
  readonly omittedText?: (property: Property) => string | Date | undefined;
  /** An error's code is its response's reason phrase. */
  readonly namesCode?: boolean;
  /** Whether a request with this User-Agent is a program's, whose CSV has no apostrophe before a formula. */
  readonly hasBareCells?: (userAgent: string | undefined) => boolean;
  /** A response's JSON has a bigint as a number. */
  readonly hasBareBigints?: boolean;
}
