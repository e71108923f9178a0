// Serves the playground, and builds it again when a source changes. On a first run it is served as soon
// as the engine is built, while the other wasms are still being compiled.

import { existsSync, readFileSync, watch } from "node:fs";
import { parseArgs } from "node:util";
import { BINDINGS, compile, WASMS } from "./build/compile.mjs";
import { writeSite } from "./build/site.mjs";
import { serve } from "./server.mjs";

const RUST = ["crates", "wasm", "shaders", "Cargo.toml"];
const FRONT_END = ["www", "cli"];
/** How long to wait after a change before building, since an editor may write a file several times as it saves. */
const SETTLING_MS = 200;

const { values } = parseArgs({ options: { port: { type: "string", default: "8080" } } });
// The port is taken first, so that one in use is known before the minutes of compiling.
const site = await serve({}, Number(values.port)).catch((error) => {
  console.error(`Cannot serve on port ${values.port}: ${error.message}. Choose another with --port.`);
  process.exit(1);
});
const say = (text) => console.log(`\x1b[1m${text}\x1b[0m`);

/** Serves the new build. Each page asks once a second which build is current, and reloads if that is not its own. */
function publish() {
  const build = String(Date.now());
  const reloader = `setInterval(async () => {
    const now = await fetch("/build").then((it) => it.text(), () => "");
    if (now && now !== "${build}") location.reload();
  }, 1000);`;
  for (const page of ["index.html", "lesson.html", "kernels.html"])
    site.files.set(`/${page}`, `${readFileSync(`dist/${page}`, "utf8")}<script type="module">${reloader}</script>`);
  site.files.set("/build", build);
  site.folders["/"] = "dist";
}

let [isRustStale, builds, settling] = [true, Promise.resolve(), undefined];

async function rebuild() {
  try {
    if (isRustStale) {
      isRustStale = false;
      await compile(WASMS).catch((error) => {
        isRustStale = true;
        throw error;
      });
    }
    await writeSite("dist");
    publish();
    say(`The playground is at ${site.url}. It is built again when a source changes.`);
  } catch (error) {
    console.error(error.message);
  }
}

if (!existsSync(`${BINDINGS}/texelpad-debugger.js`)) {
  await compile(["engine"], { isDraft: true });
  await writeSite("dist", { engineOnly: true });
  publish();
  say(`The playground is at ${site.url}. Checks, traces, imports, toys, files and export follow in a few minutes.`);
}
builds = rebuild();
for (const path of [...RUST, ...FRONT_END]) {
  watch(path, { recursive: true }, () => {
    isRustStale ||= RUST.includes(path);
    clearTimeout(settling);
    settling = setTimeout(() => {
      builds = builds.then(rebuild);
    }, SETTLING_MS);
  });
}
