/** Asks the engine which files of a project could be its main file. */

/** The engine's answers about the last files asked about, by their text. An edit changes only one of them. */
let hasEntryByText = new Map<string, boolean>();

/** Lists the paths of the files that declare a compute entry point. */
export async function mainsAmong(files: Record<string, string>): Promise<string[]> {
  const entries = Object.entries(files);
  if (entries.length === 0) return [];
  const hasEntry = await entryTest().catch(() => undefined);
  // Without the engine every file counts, so that one is opened and the pad reports the failure.
  if (!hasEntry) return Object.keys(files);
  hasEntryByText = new Map(entries.map(([, text]) => [text, hasEntryByText.get(text) ?? hasEntry(text)]));
  return entries.filter(([, text]) => hasEntryByText.get(text)).map(([path]) => path);
}

/** Resolves to the engine's test for an entry point. The build points this import at the chunk that the pad uses. */
async function entryTest(): Promise<(source: string) => boolean> {
  const engine = await import("../engine/index.js");
  await engine.loadWasm();
  return engine.hasEntry;
}
