/** Ten times the largest generated sources in common use, such as SQLite's amalgamation. */
export const MAX_SOURCE_BYTES = 100 * 2 ** 20;

export const TOO_LARGE = `it is larger than the limit of ${MAX_SOURCE_BYTES / 2 ** 20} MB`;
