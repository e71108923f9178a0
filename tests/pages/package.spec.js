import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { useEveryCommand } from "./support/command.js";
import { expect, expectOnScreen } from "./support/fixtures.js";
import { INSTALL, test } from "./support/projects.js";
import { GREEN } from "./support/shaders.js";

test.setTimeout(600_000);
test.use({ prefix: "texelpad with a space " });

const MAIN = `import { type Diagnostic, formats } from "texelpad";
  const pad = document.body.appendChild(document.createElement("texel-pad"));
  pad.editable = true;
  pad.addEventListener("paramchange", (event) => event.detail.name.trim());
  // @ts-expect-error
  export const misuse = () => pad.setParam("only a name" as string) as Diagnostic;
  formats().then(() => pad.load(${JSON.stringify(GREEN)}));`;

async function runViteApp({ page, site, project }, texelpad, env) {
  writeFileSync(project.path("package.json"), '{ "type": "module" }');
  writeFileSync(project.path("index.html"), '<!doctype html><script type="module" src="/main.ts"></script>');
  writeFileSync(project.path("main.ts"), MAIN);
  project.run(`${INSTALL} vite@6.4.1 "${texelpad}"`, env);
  await useEveryCommand(page, project);
  project.run(`${resolve("node_modules/.bin/tsc")} --noEmit --strict --module preserve --target es2022 main.ts`);
  expect(
    project.run(`node -e 'import("texelpad").then((all) => console.log(typeof all.runFences(), typeof all.TexelPad))'`),
  ).toBe("undefined function\n");

  const expectRunning = async (url) => {
    await page.goto(url);
    await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
    await expect(page.getByLabel("WGSL source")).toContainText("textureStore");
    expect(await page.locator("texel-pad").evaluate((pad) => pad.check())).toEqual({
      findings: [],
      unchecked: [],
      prints: [],
    });
    await page.goto("about:blank");
  };
  project.run("npx vite build --base ./");
  site.folders["/app/"] = project.path("dist");
  await expectRunning(`${site.url}/app/`);

  const { createServer } = await import(pathToFileURL(project.path("node_modules/vite/dist/node/index.js")));
  const server = await createServer({
    root: project.path(),
    logLevel: "error",
    server: { host: "127.0.0.1", port: 0 },
  });
  await server.listen();
  await expectRunning(server.resolvedUrls.local[0]).finally(() => server.close());
}

test("the tarball runs in a Vite app, and imports in Node", async ({ page, site, project }) => {
  await runViteApp({ page, site, project }, project.pack());
});

test("an install from git builds itself, and runs too", async ({ page, site, project }) => {
  const isSource = (path) => !["target", "dist", "node_modules", "test-results", ".git"].includes(basename(path));
  // The dot in the folder's name keeps Vite from taking the repository's pages for the app's.
  cpSync(".", project.path(".repository"), { recursive: true, filter: isSource });
  project.run(
    "cd .repository && git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm test",
  );
  // With this hook and the checkout's target folder, the same Rust is not compiled and optimised a second time.
  const hook = `#!/bin/sh\nexec node "${resolve("tests/pages/support/reuse-build.js")}" "${resolve()}"\n`;
  mkdirSync(project.path(".hooks"));
  writeFileSync(project.path(".hooks/post-checkout"), hook, { mode: 0o755 });
  await runViteApp({ page, site, project }, `git+file://${project.path(".repository")}`, {
    CARGO_TARGET_DIR: resolve("target"),
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: "core.hooksPath",
    GIT_CONFIG_VALUE_0: project.path(".hooks"),
  });
});

test("a first run's build of the engine alone draws, and says that the rest is to come", async ({
  page,
  site,
  project,
}) => {
  const script = `import("./scripts/lib/build/site.mjs").then((it) => it.writeSite(process.argv[1], { engineOnly: true }))`;
  execFileSync("node", ["-e", script, project.path()]);
  site.folders["/first/"] = project.path();
  await page.goto(`${site.url}/first/`);
  const pad = page.locator("texel-pad");
  await expect.poll(() => pad.evaluate((pad) => pad.resources?.length)).toBeGreaterThan(0);
  await pad.evaluate((pad, source) => pad.load(source), GREEN);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
  expect((await pad.evaluate((pad) => refusal(() => pad.check()))).message).toContain("still being built");
});

test("the manifest and the docs list the element's whole surface", async ({ inPage }) => {
  const [element] = JSON.parse(readFileSync("dist/custom-elements.json", "utf8")).modules[0].declarations;
  const names = (list) => list.map(({ name }) => name).sort();
  const real = await inPage(() => {
    const { prototype, observedAttributes } = texelpad.TexelPad;
    const members = Object.getOwnPropertyNames(prototype).filter((name) => !/Callback$|^constructor$/.test(name));
    return { attributes: observedAttributes.toSorted(), members, exports: Object.keys(texelpad) };
  });
  expect(names(element.attributes)).toEqual(real.attributes);
  expect(names(element.members)).toEqual(expect.arrayContaining(real.members));

  const docs = ["javascript", "embedding"].map((page) => readFileSync(`docs/${page}.md`, "utf8")).join("");
  const listed = [
    ...Object.values(real).flat(),
    ...[element.events, element.cssParts, element.cssProperties].flatMap(names),
  ];
  expect(listed.filter((name) => !new RegExp(`\`(await )?${name}\\b`).test(docs))).toEqual([]);
});
