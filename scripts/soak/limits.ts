export const KB = 1024;

/** Small, so that going past them is cheap. A file of over 64 KB goes to the temporary folder. */
export const LIMITS = { body: 32 * KB, fileSize: 256 * KB, stream: 256 * KB, fields: 200 };
