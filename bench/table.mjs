// Prints Markdown tables, for docs/performance.md.

/** Whether a row's name has the word that was given to scripts/bench, if one was. */
export const isWanted = (name) => name.toLowerCase().includes(process.argv[2]?.toLowerCase() ?? "");
export const figure = (value) => Number(value.toPrecision(3)).toLocaleString("en");
export const printRow = (...cells) => console.log(`| ${cells.join(" | ")} |`);
export const printHead = (...titles) => console.log(`\n| ${titles.join(" | ")} |\n${"|---".repeat(titles.length)}|`);
