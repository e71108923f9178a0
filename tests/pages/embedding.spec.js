import { readFileSync } from "node:fs";
import { DIST, editorIn, expect, expectOnScreen, png, screenPixels, test } from "./support/fixtures.js";
import { COUNTER, copyOf, GREEN, RED, solid, TINTED } from "./support/shaders.js";

// These tests are about a page's first pad.
test.use({ startsFresh: true });

const asHtml = (text) => text.replaceAll("<", "&lt;");
const POLICY = { "content-security-policy": "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'" };

test("source and images come from children, which may change", async ({ page, site, open }) => {
  site.files.set(
    "/photo.png",
    png(40, 20, () => [9, 99, 199, 255]),
  );
  await open(`<texel-pad width="40" height="20"><script type="text/wgsl">${RED}</script></texel-pad>
    <texel-pad><pre>${asHtml(copyOf())}</pre><img data-texture="photo" src="photo.png" alt=""></texel-pad>`);
  await expectOnScreen(page.locator("canvas").first(), [255, 0, 0]);
  await expectOnScreen(page.locator("canvas").last(), [9, 99, 199]);
  await page.evaluate((source) => (document.querySelector("texel-pad script").textContent = source), GREEN);
  await expectOnScreen(page.locator("canvas").first(), [0, 255, 0]);
});

test("events tell of loads, errors, parameters, play and pause", async ({ inPage }) => {
  const events = await inPage(async (source) => {
    const [pad, events] = [addPad(), []];
    for (const type of ["load", "error", "paramchange", "play", "pause"]) {
      pad.addEventListener(type, ({ detail }) => events.push([type, detail?.diagnostics?.length ?? detail]));
    }
    await pad.load(source);
    await refusal(() => pad.load("fn"));
    pad.setParam("level", 0.5);
    for (const call of ["play", "play", "pause"]) pad[call]();
    return events;
  }, TINTED);
  expect(events).toEqual([
    ["load", null],
    ["error", 1],
    ["paramchange", { name: "level", value: 0.5 }],
    ["play", null],
    ["pause", null],
  ]);
});

test("transparent and no-controls can change at any time", async ({ page, inPage }) => {
  await inPage((source) => loadPad(source), TINTED.replace("level, 0, 1, 1", "0, 0, 1, level"));
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
  await expect(page.getByRole("slider")).toBeVisible();
  await inPage(() => Object.assign(pad, { transparent: true, noControls: true }));
  await expectOnScreen(page.locator("canvas"), [204, 204, 255]);
  await expect(page.getByRole("slider")).toBeHidden();
});

test("a pad reserves its space, follows the page's scheme, and can be styled", async ({ page, inPage }) => {
  const sizes = await inPage(async (source) => {
    const pad = addPad({ width: 400, height: 100 });
    const before = [pad.offsetWidth, pad.offsetHeight];
    await pad.load(source);
    return [before, [pad.offsetWidth, pad.offsetHeight]];
  }, RED);
  expect(sizes).toEqual([
    [400, 100],
    [400, 100],
  ]);

  await inPage((source) => pad.load(source), TINTED);
  const controls = page.locator("[part=controls]");
  for (const [css, background] of [
    ["/* light */", "rgb(255, 255, 255)"],
    [":root { color-scheme: dark }", "rgb(21, 23, 28)"],
    [":root { color-scheme: normal; color: black }", "rgb(255, 255, 255)"],
    [":root { color: #eee }", "rgb(21, 23, 28)"],
    ["texel-pad { --texel-background: rgb(1, 2, 3) }", "rgb(1, 2, 3)"],
    ["texel-pad::part(controls) { background: rgb(4, 5, 6) }", "rgb(4, 5, 6)"],
  ]) {
    await page.addStyleTag({ content: css });
    await expect(controls, css).toHaveCSS("background-color", background);
  }
});

test("the editor recompiles, and marks errors, under a strict security policy", async ({ page, site, open }) => {
  site.files.set("/red.wgsl", RED);
  await open('<texel-pad src="red.wgsl" width="400" height="200" editable></texel-pad>', POLICY);
  await expectOnScreen(page.locator("canvas"), [255, 0, 0]);
  const editor = editorIn(page);
  await editor.fill(solid("0, oops, 0, 1"));
  await expect(page.locator(".cm-lintRange-error")).toHaveText("oops");
  await expectOnScreen(page.locator("canvas"), [255, 0, 0]);
  // On a busy page, the typing can arrive before the news that there is a selection.
  await page.evaluate(() => addEventListener("selectionchange", (event) => event.stopPropagation(), true));
  await editor.fill(GREEN);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
  await expect(editor.getByText("var", { exact: true })).toHaveCSS("color", "rgb(147, 38, 181)");
});

test("markup in a shader is shown as text", async ({ page, inPage }) => {
  const markup = "<img src=x onerror=alert(1)>";
  const source = solid(
    "f32(mode)",
    `// ${markup}\n@group(0) @binding(1) var<uniform> mode: u32; // @choice("${markup}")`,
  );
  await inPage((source) => loadPad(source, { editable: "", inspector: "", width: 400 }), source);
  await expect(page.getByLabel("mode")).toHaveText(markup);
  await inPage((source) => refusal(() => pad.load(source)), `${source} // @over(${markup.replace("(1)", "")})`);
  await expect(page.getByRole("alert")).toContainText("<img src=x onerror=alert>");
  await expect(page.locator("img[src=x]")).toHaveCount(0);
});

test.describe("with a pixel ratio of 1.5", () => {
  test.use({ deviceScaleFactor: 1.5 });
  test("the canvas does not grow", async ({ inPage }) => {
    const sizes = await inPage(async (source) => {
      document.body.style.cssText = "display: grid; width: 320px";
      const pad = await loadPad(source, { width: null, height: null, paused: null });
      await animationFrames(30);
      const { width, height } = await pad.snapshot();
      return [pad.offsetWidth, pad.offsetHeight, width, height];
    }, COUNTER);
    expect(sizes).toEqual([320, 180, 480, 270]);
  });
});

test.describe("with a touch screen", () => {
  test.use({ hasTouch: true });
  test("mouse, pen and touch reach the shader, and the page still scrolls", async ({ page, open }) => {
    await open("<style>body { margin: 0; height: 3000px }</style>");
    const source = solid("vec3f(mouse), 1", "@group(0) @binding(1) var<uniform> mouse: vec3u;");
    await page.evaluate(
      (source) => loadPad(source, { width: 40, height: 40, paused: null, style: "width: 400px" }),
      source,
    );
    const expectMouse = (expected) =>
      expect.poll(() => page.evaluate(async () => (await words(pad, "mouse")).slice(0, 3))).toEqual(expected);
    const session = await page.context().newCDPSession(page);
    for (const [pointerType, x] of [
      ["mouse", 105],
      ["pen", 205],
    ]) {
      for (const [type, pressed] of [
        ["mousePressed", 1],
        ["mouseReleased", 0],
      ]) {
        await session.send("Input.dispatchMouseEvent", { type, pointerType, x, y: 55, button: "left", clickCount: 1 });
        await expectMouse([Math.floor(x / 10), 5, pressed]);
      }
    }
    const touch = (type, y) =>
      session.send("Input.dispatchTouchEvent", { type, touchPoints: y ? [{ x: 305, y }] : [] });
    await touch("touchStart", 355);
    await expectMouse([30, 35, 1]);
    for (const y of [320, 280, 240, 200]) await touch("touchMove", y);
    await touch("touchEnd");
    await expect.poll(() => page.evaluate(() => scrollY)).toBeGreaterThan(50);
  });
});

test("under prefers-reduced-motion a pad starts paused, with a way to play", async ({ page, open }) => {
  await page.emulateMedia({ reducedMotion: "reduce" });
  await open(`<texel-pad no-controls><script type="text/wgsl">${COUNTER}</script></texel-pad>`);
  await expectOnScreen(page.locator("canvas"), [0, 0, 255]);
  const count = () => page.locator("texel-pad").evaluate(async (pad) => (await words(pad, "count"))[0]);
  expect(await count()).toBe(1);
  await page.getByRole("button", { name: "Play" }).click();
  await expect.poll(count).toBeGreaterThan(3);
});

for (const [reason, script] of [
  ["has no WebGPU", "delete Navigator.prototype.gpu"],
  [
    "needs a secure context",
    "delete Navigator.prototype.gpu; Object.defineProperty(window, 'isSecureContext', { value: false })",
  ],
  ["found no adapter", "GPU.prototype.requestAdapter = async () => null"],
]) {
  test(`the reader sees the code, the poster and the reason: ${reason}`, async ({ page, site, open }) => {
    site.files.set(
      "/poster.png",
      png(16, 9, () => [10, 20, 30, 255]),
    );
    await page.addInitScript(`addEventListener("DOMContentLoaded", () => { ${script}; texelpad.runFences(); })`);
    await open(`<pre>// texelpad poster=poster.png\n${asHtml(RED)}</pre>`);
    await expect(page.getByRole("alert")).toContainText(reason);
    await expect(page.getByText("textureStore").and(page.locator("pre"))).toBeVisible();
    await expect.poll(async () => (await screenPixels(page.locator("[part=stage]"))).centre).toEqual([10, 20, 30]);
  });
}

test("the wasm's URL can be overridden, and a failed fetch is tried again", async ({ site, inPage }) => {
  site.files.set("/moved.wasm", readFileSync("dist/texelpad_bg.wasm"));
  const { message, pixel } = await inPage(async (source) => {
    texelpad.configure({ wasmUrl: "/gone.wasm" });
    const { message } = await refusal(() => loadPad(source));
    texelpad.configure({ wasmUrl: "/moved.wasm" });
    await pad.load(source);
    return { message, pixel: await firstPixel(pad) };
  }, RED);
  expect([message, pixel]).toEqual([expect.stringContaining("gone.wasm could not be fetched"), [255, 0, 0, 255]]);
});

test("a marked block becomes a pad, whatever has highlighted it", async ({ page, site }) => {
  const source = `// texelpad width=40 height=20 onload=alert(1)\n${GREEN.replace("\n\n", "\n")}`;
  const lines = (wrap, joint = "") => asHtml(source).split("\n").map(wrap).join(joint);
  const blocks = [
    `<pre><code class="language-wgsl">${asHtml(source)}</code></pre>`,
    `<pre><div class="buttons"><button>Copy</button></div><code>${asHtml(source)}</code></pre>`,
    `<div class="highlight"><pre>${lines((line, index) => `<span class="linenos">${index}</span>${line}`, "\n")}</pre></div>`,
    `<pre class="prism-code">${lines((line) => `<span class="token-line">${line}<br></span>`)}</pre>`,
    `<pre>${lines((line) => `<div><div class="gutter">1</div><div>${line.replaceAll(" ", "&nbsp;")}</div></div>`)}</pre>`,
  ];
  const others = `<pre><code class="language-wgsl live">${asHtml(RED)}</code></pre><pre><code class="language-wgsl">${asHtml(RED)}</code></pre>`;
  site.files.set(
    "/index.html",
    `<script type="module" src="${DIST}texelpad.js" data-fences="paused"></script>${blocks.join("")}${others}`,
  );
  await page.goto(site.url);
  const pads = page.locator("texel-pad");
  await expect(pads).toHaveCount(6);
  const seen = await pads.evaluateAll((all) =>
    Promise.all(all.map(async (pad) => [await firstPixel(pad), pad.source, pad.paused, pad.onload])),
  );
  expect(seen).toEqual([
    ...blocks.map(() => [[0, 255, 0, 255], source, true, null]),
    [[255, 0, 0, 255], RED, true, null],
  ]);

  // A router may keep an element and give it other text.
  await page
    .locator("code")
    .first()
    .evaluate((code) => (code.textContent = "npm install"));
  await expect(pads).toHaveCount(5);
});

test("a block that is rendered again keeps its pad, and what was typed in it", async ({ page, open }) => {
  const block = `<pre>// texelpad editable width=40 height=20\n${asHtml(RED)}</pre>`;
  await open(`<main>${block}</main>`);
  await page.evaluate(() => texelpad.runFences());
  await editorIn(page).fill(GREEN);
  await page.locator("main > pre").evaluate((pre, block) => {
    pre.outerHTML = block;
    return animationFrames(2);
  }, block);
  expect(await page.locator("texel-pad").evaluate((pad) => pad.source)).toBe(GREEN);
  await expect(page.locator("main > pre")).toBeHidden();
});
