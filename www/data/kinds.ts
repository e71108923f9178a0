/** The names of files that are meant for a buffer. An `.npz` counts, so that it is told why it cannot be read. */
export const DATA_FILE: RegExp = /\.(csv|tsv|json|npy|npz|bin|raw|dat)$/i;
