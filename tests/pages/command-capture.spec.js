// Runs `texelpad capture` and `texelpad check` on apps, as a user does.

import { existsSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { transformSync } from "esbuild";
import { serve } from "../../scripts/lib/server.mjs";
import { test } from "./support/command.js";
import { expect, said } from "./support/fixtures.js";

const KIT = readFileSync("tests/apps/kit.js", "utf8");
/** A script's way to dispatch on a buffer of `words` words, which is too short if that is under 8. */
const RUN = `const { DOUBLE, startApp } = await import("/kit.js");
  const app = await startApp();
  const run = (label, words = 8) => {
    app.dispatch([app.pipeline(DOUBLE, { label }), [app.buffer(words)]]);
    return app.device.queue.onSubmittedWorkDone();
  };`;
const pageOf = (script) => `<!doctype html><script type="module">${RUN}\n${script}\nwindow.done = true;</script>`;
const files = (script) => ({ "kit.js": KIT, "app.html": pageOf(script) });
const rowsOf = ({ stdout }) =>
  JSON.parse(stdout)[0].findings.map(({ code, severity, dispatch }) => [code, severity, dispatch]);

test("a finding in an app names its dispatch, its line and the app's own line, and all text stays text", async ({
  command,
}) => {
  command.write(files('await run("fine");\nawait run("short\\x1b[2J\\x9b", 5);'));
  const { code, stdout, stderr } = await command.run("check app.html");
  const line = pageOf("HERE").split("\n").indexOf("HERE") + 2;
  expect(stdout.split("\n")).toEqual([
    said(/^dispatch 1:3:3: warning: 3 stores are out of bounds: .* Add a guard.* \[out-of-bounds\]$/),
    "    3 |   xs[id.x] *= 2;",
    "      |   ^~~~~~~~",
    '      = dispatch 1 "short␛[2J\ufffd" runs main on 1×1×1 workgroups',
    said(/^ {6}= encoded at kit\.js:\d+:\d+$/),
    said(/^ {6}= called from app\.html:\d+:\d+, in run$/),
    said(new RegExp(`^ {6}= called from app\\.html:${line}:7$`)),
    "",
    "Checked 2 dispatches: 1 warning.",
    "",
  ]);
  expect([code, stderr]).toEqual([1, said(/^Adapter: .*\nRecording app\.html: .*Checking app\.html: /s)]);
});

test("a capture is written, checked later, and its findings accepted by label", async ({ command }) => {
  command.write(files('for (const label of ["a", "b", "c", "d"]) await run(label, 5);'));
  const captured = await command.run("capture app.html --output app.texelpad --skip 1 --dispatches 2");
  expect(captured).toEqual({
    code: 0,
    stdout: said(/^Recorded 2 dispatches in app\.texelpad/),
    stderr: said(/limit of 2 dispatches/),
  });

  const checked = await command.run("check app.texelpad --json --allow out-of-bounds:b", { GITHUB_ACTIONS: "true" });
  const [entry] = JSON.parse(checked.stdout);
  expect(entry).toMatchObject({
    file: "app.texelpad",
    unchecked: [],
    hints: [],
    dispatches: [{ label: "b" }, { label: "c" }],
  });
  expect([checked.code, rowsOf(checked)]).toEqual([1, [["out-of-bounds", "warning", 1]]]);
  expect(checked.stderr).toMatch(/^::warning file=kit\.js,line=\d+,.*Line 3 of the shader/m);
  expect((await command.run("check app.texelpad --allow out-of-bounds")).code).toBe(0);
});

test("the recorder is in every frame, worker and pop-up, before their scripts", async ({ command }) => {
  const site = await serve();
  const other = site.url.replace("127.0.0.1", "localhost");
  const inWorker = (label, reply) => `(async () => { ${RUN} await run("${label}"); ${reply} })();`;
  const relay = 'const inner = new Worker("/inner.js"); inner.onmessage = () => postMessage("");';
  const main = `const next = (target) => new Promise((resolve) => (target.onmessage = resolve));
    for (const origin of ["", "${other}"]) {
      document.body.append(Object.assign(document.createElement("iframe"), { src: origin + "/frame.html" }));
      await next(window);
    }
    for (const type of ["classic", "module"]) {
      const worker = new Worker("/worker.js", { type });
      await next(worker);
      worker.terminate();
    }
    await next(new SharedWorker("/shared.js").port);
    open("/popup.html");
    await next(window);
    await run("page", 5);`;
  const served = {
    "/kit.js": KIT,
    "/index.html": { body: pageOf(main), headers: { "content-security-policy": "connect-src 'none'" } },
    "/frame.html": pageOf('await run(location.hostname); parent.postMessage("", "*");'),
    "/popup.html": pageOf('await run("popup"); opener.postMessage("", "*");'),
    "/worker.js": inWorker("worker", relay),
    "/inner.js": inWorker("inner", 'postMessage("");'),
    "/shared.js": `onconnect = ({ ports }) => { ${inWorker("shared", 'ports[0].postMessage("");')} };`,
  };
  for (const [path, body] of Object.entries(served)) site.files.set(path, body);
  const result = await command.run(`check ${site.url} --json --until window.done`).finally(site.close);
  const [{ dispatches, unchecked }] = JSON.parse(result.stdout);
  const labels = ["127.0.0.1", "localhost", "worker", "inner", "worker", "inner", "shared", "popup", "page"];
  expect([dispatches.map(({ label }) => label), unchecked]).toEqual([labels, []]);
  expect(rowsOf(result)).toEqual([["out-of-bounds", "warning", 8]]);
});

test("the app's own errors are reported, at the lines that its source map gives", async ({ command }) => {
  const source = `interface Unused { a: number }
    const label: string = "typed";
    ${RUN.replaceAll("\n", " ")}
    await run(label);
    app.device.createBuffer({ size: 4, usage: 0 });
    await app.errorOf(() => app.device.createSampler({ maxAnisotropy: 0 }));
    await run(label);
    app.device.destroy();
    await app.device.lost;
    setTimeout(() => (window.done = true));
    throw new Error("Out of cheese");`;
  const { code } = transformSync(source, { loader: "ts", sourcemap: "inline", sourcefile: "main.ts", minify: true });
  command.write({ "kit.js": KIT, "main.js": code, "pages/app.html": '<script type="module" src="/main.js"></script>' });
  const result = await command.run("check pages/app.html --root . --json --until window.done");
  const { findings } = JSON.parse(result.stdout)[0];
  expect(findings.map(({ code, severity, message }) => [code, severity, message]).sort()).toEqual([
    ["app-error", "error", "The app threw an exception: Uncaught Error: Out of cheese"],
    ["app-error", "error", said(/^WebGPU refused a call of the app's: .*usage/s)],
    ["app-error", "note", said(/caught the error: .*anisotropy/is)],
  ]);
  expect(findings.find(({ message }) => message.includes("cheese")).stack).toEqual([
    { name: "", url: "main.ts", line: 11, column: 11 },
  ]);
  expect([result.code, result.stderr]).toEqual([1, said(/destroyed a device.* is kept/)]);
});

test("an app that is built, and imports the recorder itself, is annotated on its own source", async ({ command }) => {
  const source = `const { record } = await import("/recorder.js");\n${RUN}\nawait run("", 5);\nrecord();`;
  const { code } = transformSync(source, { sourcemap: "inline", sourcefile: "../src/main.js", minify: true });
  command.write({
    "src/main.js": source,
    "out/main.js": code,
    "out/kit.js": KIT,
    "out/recorder.js": readFileSync("dist/texelpad-capture.js", "utf8"),
    "out/index.html": '<script type="module" src="main.js"></script>',
  });
  const result = await command.run("check out/index.html --json", { GITHUB_ACTIONS: "true" });
  const [{ findings, unchecked }] = JSON.parse(result.stdout);
  expect([findings.map(({ message, stack }) => [message, stack.at(-1).url]), unchecked]).toEqual([
    [
      [said(/command is recording this app, so it cannot call record/), "src/main.js"],
      [said(/^3 loads|^3 stores/), "src/main.js"],
    ],
    [],
  ]);
  expect(result.stderr).toMatch(/idle for 3 s.*^::error file=src\/main\.js,line=9,/ms);
});

test("--until is still waited for once a device is destroyed, and a browser that dies is a loss", async ({
  command,
}) => {
  const site = await serve();
  // The pause is longer than the quiet that ends a recording with no `--until`.
  const script = `await run("first", 5);
    app.device.destroy();
    await new Promise((resolve) => setTimeout(resolve, 3500));
    await fetch("/ready");`;
  const ready = new Promise((resolve) =>
    site.files.set("/ready", {
      get body() {
        resolve();
        return "";
      },
    }),
  );
  site.files.set("/kit.js", KIT).set("/index.html", pageOf(script));
  const { ended } = command.start(`check ${site.url} --json --until false`);
  expect(await Promise.race([ready, ended])).toBeUndefined();
  const browser = command.browsers().find((line) => line.includes("about:blank") && !line.includes("--type="));
  process.kill(-Number.parseInt(browser, 10), "SIGKILL");
  const result = await ended.finally(site.close);
  expect(rowsOf(result)).toEqual([
    ["device-lost", "error", undefined],
    ["out-of-bounds", "warning", 0],
  ]);
  expect(result.code).toBe(1);
});

test("an app that never loads or never dispatches gets a sentence, and no file", async ({ command }) => {
  const [site, closed] = [await serve(), await serve()];
  closed.close();
  command.write({ ...files("await run('only');"), "idle.html": "<script>missing()</script>" });
  for (const [operands, sentence] of [
    [closed.url, /did not load: net::ERR_CONNECTION_REFUSED/],
    [`${site.url}/lost.html`, /did not load: its server answered 404/],
    ["idle.html --until true", /idle\.html loaded, but made no compute dispatch\.\n.*missing is not defined/],
    ["app.html --until window.done --skip 1", /no compute dispatch past the 1 of --skip/],
  ]) {
    expect(await command.run(`capture ${operands} --output app.texelpad`)).toMatchObject({
      code: 2,
      stderr: said(sentence),
    });
  }
  site.close();
  expect(command.list(".")).not.toContain("app.texelpad");
});

test("a wrong call is refused before any browser starts", async ({ command }) => {
  command.write({ ...files(""), "a.wgsl": "", "deep/app.html": "" });
  for (const [args, sentence] of [
    ["capture app.html", /needs --output/],
    ["capture a.wgsl --output a.texelpad", /is not an app/],
    ["capture app.html --output no/a.texelpad", /cannot be written/],
    ["check gone.html", /gone\.html cannot be read/],
    ["check gone.texelpad", /gone\.texelpad cannot be read/],
    ["check app.html --root deep", /not inside --root/],
    ["check app.html --until )", /--until takes a JavaScript expression/],
    ["check app.html --allow rase", /--allow takes CODE or CODE:LABEL/],
    ["check app.html --size 4x4", /--size is for shaders in files/],
    ["check a.wgsl --skip 1", /--skip says how an app is recorded/],
  ]) {
    expect(await command.run(args)).toEqual({
      code: 2,
      stdout: "",
      stderr: said(new RegExp(`^error: .*${sentence.source}`)),
    });
  }
  command.write({ "cut.texelpad": readFileSync("tests/formats/v1.texelpad").subarray(0, 100) });
  expect(await command.run("check cut.texelpad")).toMatchObject({
    code: 2,
    stderr: said(/error: cut\.texelpad is cut short/),
  });
});

test("a profile keeps a log-in from one run to the next", async ({ command, project }) => {
  const site = await serve();
  site.files
    .set("/kit.js", KIT)
    .set("/index.html", pageOf('await run(document.cookie); document.cookie = "user=ada; max-age=999";'));
  const labels = [];
  for (const _ of [1, 2]) {
    const { stdout } = await command.run(`check ${site.url} --json --until window.done --profile kept`);
    labels.push(JSON.parse(stdout)[0].dispatches[0].label);
  }
  site.close();
  expect([labels, existsSync(project.path("kept"))]).toEqual([["", "user=ada"], true]);
});

test("three.js is checked before and after its fix, and jax-js as it is", async ({ command }) => {
  const apps = ["three.html?faulty", "three.html?fixed", "jax.html"].map((page) => resolve("tests/apps", page));
  const { stdout } = await command.run(["check", ...apps, "--json", "--until", "window.result"]);
  const verdicts = JSON.parse(stdout).map(({ findings, unchecked, dispatches }) => [
    findings.map(({ code, count }) => [code, count]),
    unchecked,
    dispatches.length > 0,
  ]);
  expect(verdicts).toEqual([
    [[["out-of-bounds", 22]], [], true],
    [[], [], true],
    [[], [], true],
  ]);
});
