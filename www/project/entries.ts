const ENTRY = /^(?:(?!\/\/).)*@compute\b/m;

/** Whether a file looks like one that runs, and not like a library. */
export function hasEntry(source: string): boolean {
  return source.includes("@compute") && ENTRY.test(source);
}
