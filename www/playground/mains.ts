/** Asks the engine which files of a project could be its main file. */

/**
 * Caches whether a file has a compute entry point, keyed by its text, for the files last tested. After an edit, only
 * the changed file has to be parsed again.
 */
let hasEntryByText = new Map<string, boolean>();

/** Lists the paths of the files that declare a compute entry point. */
export async function mainsAmong(files: Record<string, string>): Promise<string[]> {
  const entries = Object.entries(files);
  if (entries.length === 0) return [];
  const hasEntry = await entryTest().catch(() => undefined);
  // If the wasm that finds entry points cannot be loaded, list every file as a possible main file. One is then opened,
  // and the pad reports the failure.
  if (!hasEntry) return Object.keys(files);
  hasEntryByText = new Map(entries.map(([, text]) => [text, hasEntryByText.get(text) ?? hasEntry(text)]));
  return entries.filter(([, text]) => hasEntryByText.get(text)).map(([path]) => path);
}

/**
 * Resolves to a function that tells whether a source has an entry point. The build redirects this import to the engine
 * module that `<texel-pad>` uses, so that the wasm is loaded only once.
 */
async function entryTest(): Promise<(source: string) => boolean> {
  const engine = await import("../engine/index.js");
  await engine.loadWasm();
  return engine.hasEntry;
}
