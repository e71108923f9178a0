/** Matches the name of a file that is meant for a buffer. `.npz` matches so that the user is told why it is refused. */
export const DATA_FILE: RegExp = /\.(csv|tsv|json|npy|npz|bin|raw|dat)$/i;
