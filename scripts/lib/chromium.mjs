// Finds the browser for the tests and the tools, as the command does. Run by itself, it also makes sure that
// the browser is new enough, and prints its path.

import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";
import { build } from "esbuild";

/** The tests refuse an older Chromium. A test that needs a newer one detects that, and is skipped with the reason. */
const OLDEST_VERSION = 148;

const entryPoints = [fileURLToPath(new URL("../../cli/browser/find.ts", import.meta.url))];
const { outputFiles } = await build({ entryPoints, bundle: true, platform: "node", format: "esm", write: false });
export const { findBrowser } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);

async function vet(executablePath) {
  const browser = await chromium.launch({ executablePath });
  const version = browser.version();
  await browser.close();
  if (Number.parseInt(version, 10) >= OLDEST_VERSION) return console.error(`Chromium ${version}, at ${executablePath}`);
  throw new Error(
    `${executablePath} is Chromium ${version}, and the tests need ${OLDEST_VERSION} or later. Update it, or set CHROMIUM to the path of another.`,
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  try {
    const path = findBrowser();
    if (!process.argv.includes("--find")) await vet(path);
    console.log(path);
  } catch (error) {
    console.error(error.message);
    process.exitCode = 1;
  }
}
