// The cells that cannot hold by design. Each wire lists its own, and a test fails if a whole gap holds after all.
import type { Gap } from './cells';

export const NO_NULL: Gap = { reason: 'null has no spelling, or is left out', containers: ['null'] };

export const BLANK_IS_ABSENT: Gap = {
  reason: 'a blank cell is a value not sent, unless one must be there',
  scalars: ['emptyString', 'emptyBytes'],
  containers: ['optional'],
};

export const ABSENT_IS_NIL: Gap = {
  reason: 'DataContract writes nil for an optional property that is absent',
  containers: ['absent'],
};

export const BLANK_FIELD: Gap = {
  reason: 'a blank field is a value not sent, so the client refuses to send one',
  scalars: ['emptyString', 'emptyBytes'],
  containers: ['plain', 'attribute', 'optional'],
};

export const BLANK_ITEM: Gap = {
  ...BLANK_FIELD,
  reason: 'a blank item is one not sent',
  containers: ['list', 'listOfOne', 'repeated', 'repeatedOnce', 'set'],
};

export const NO_KEY_TO_REPEAT: Gap = {
  reason: 'an empty list has no key to repeat',
  containers: ['emptyList', 'neverRepeated'],
};

export const FLAT_SCHEMA: Gap = {
  reason: 'the XSD takes a list to be flat unless its depth is declared',
  containers: ['undeclaredDepth'],
};

export const NO_DICTIONARY: Gap = {
  reason: 'XmlSerializer has no dictionaries, so a key must be an XML name',
  containers: ['oddKeys'],
};

export const ONE_LEVEL: Gap = {
  reason: 'a repeated key gives a flat list unless the depth is declared, so the client refuses a nested one',
  containers: ['undeclaredDepth'],
};
