import { readFileSync } from "node:fs";
import { editorIn, expect } from "./support/fixtures.js";
import { linkTo, test } from "./support/playground.js";
import { COUNTER, GREEN, RED, TINTED } from "./support/shaders.js";

const follow = (page, fragment) => page.evaluate((fragment) => (location.hash = fragment), fragment);

// These samples never change: they stand for what users have kept.
for (const kind of ["link", "draft"]) {
  test(`a ${kind} of version 1 opens whole`, async ({ page, playground }) => {
    const draft = readFileSync("tests/formats/v1-draft.json", "utf8");
    if (kind === "draft") await page.addInitScript((json) => localStorage.setItem("texelpad.draft.1-2", json), draft);
    await playground.open(kind === "link" ? readFileSync("tests/formats/v1-link.txt", "utf8").trim() : "");
    expect(await playground.source()).toBe(JSON.parse(draft).source);
    expect(await playground.pixel()).toEqual([51, 102, 153, 255]);
    expect(await playground.pad.evaluate((pad) => pad.resources[0])).toMatchObject({ width: 33, height: 17 });
    await expect(page.locator("#name")).toHaveValue("sample.wgsl");
  });
}

for (const kind of ["link", "draft"]) {
  test(`a ${kind} of version 2 opens whole`, async ({ page, open, playground }) => {
    const [draft, input] = ["draft.json", "draft-input.csv"].map((name) =>
      readFileSync(`tests/formats/v2-${name}`, "utf8"),
    );
    await open();
    const store = ([draft, input]) =>
      new Promise((resolve) => {
        localStorage.setItem("texelpad.draft.1-2", draft);
        const opening = indexedDB.open("texelpad", 1);
        opening.onupgradeneeded = () =>
          opening.result.createObjectStore("inputs").put(new File([input], "levels.csv"), "3-4");
        opening.onsuccess = () => resolve();
      });
    if (kind === "draft") await page.evaluate(store, [draft, input]);
    await playground.open(kind === "link" ? readFileSync("tests/formats/v2-link.txt", "utf8").trim() : "");
    const { source, path, files, defines } = JSON.parse(draft);
    expect(await playground.pad.evaluate((pad) => [pad.source, pad.project])).toMatchObject([
      source,
      { path, files, defines },
    ]);
    await expect.poll(playground.pixel).toEqual([51, 102, kind === "draft" ? 255 : 153, 255]);
    expect(await playground.pad.evaluate((pad) => pad.resources[0])).toMatchObject({ width: 33, height: 17 });
    await expect(page.locator("#name")).toHaveValue("sample.wgsl");
  });
}

test("a link of a later version than 2 is refused", async ({ page, playground }) => {
  await playground.open();
  await follow(page, linkTo({ source: RED, files: { "a.wgsl": "" }, version: 3 }));
  await expect(playground.notice).toContainText("newer texelpad");
});

test("a draft survives a reload, even with an error in it", async ({ page, playground }) => {
  await playground.open(linkTo({ source: RED }));
  await playground.editor.fill(TINTED);
  await page.getByLabel("level value").fill("0.4");
  await playground.editor.fill(`${TINTED} oops`);
  await page.reload();
  await expect(page.getByRole("alert")).toBeVisible();
  expect(await playground.source()).toBe(`${TINTED} oops`);
  await playground.editor.fill(TINTED);
  await expect(page.getByLabel("level value")).toHaveValue("0.4");
  expect(await playground.pad.evaluate((pad) => pad.paused)).toBe(false);
});

test("a link or an example leaves a way back to the draft", async ({ page, playground }) => {
  const { button } = playground;
  await playground.open();
  await playground.editor.fill(GREEN);
  await follow(page, linkTo({ source: RED }));
  await expect.poll(playground.source).toBe(RED);
  await button("Go back").click();
  await expect.poll(playground.source).toBe(GREEN);

  await follow(page, "#example=gradient");
  await expect(page.locator("#name")).toHaveValue("gradient.wgsl");
  await page.reload();
  await button("Examples").click();
  await button("Delete").click();
  await button("Restore").click();
  await button("noise.wgsl").click();
  await expect.poll(playground.source).toBe(GREEN);
});

test("naming a sketch keeps it among the drafts, and a blank name is not taken", async ({ page, playground }) => {
  await playground.open(linkTo({ source: RED }));
  const name = page.getByLabel("Name", { exact: true });
  for (const typed of [" <b>red</b>.wgsl ", " "]) {
    await name.fill(typed);
    await name.press("Enter");
    await expect(name).toHaveValue("<b>red</b>.wgsl");
  }
  await follow(page, "#example=gradient");
  await expect(name).toHaveValue("gradient.wgsl");
  await page.reload();
  await playground.button("Examples").click();
  await playground.button("<b>red</b>.wgsl").click();
  await expect.poll(playground.source).toBe(RED);
});

test("two tabs on one draft both keep their text", async ({ page, playground }) => {
  await playground.open();
  await playground.editor.fill(RED);
  const other = await page.context().newPage();
  await other.goto(playground.url);
  await expect(other.getByLabel("WGSL source")).toContainText("vec4f(1, 0, 0, 1)");
  await expect(other.locator("#notice")).toBeEmpty();
  await editorIn(other).fill(GREEN);
  await playground.editor.fill(TINTED);
  const drafts = await page.evaluate(() => Object.entries(localStorage).filter(([key]) => /draft\.\d/.test(key)));
  expect(drafts.map(([, json]) => JSON.parse(json).source).sort()).toEqual([GREEN, TINTED].sort());
});

test("a bad link says what is wrong with it, and the text stays", async ({ page, playground }) => {
  await playground.open();
  await playground.editor.fill(GREEN);
  for (const [fragment, cause] of [
    [linkTo({ source: RED }).slice(0, -3), "cut off"],
    [linkTo({ source: " ".repeat(50 << 20) }), "more than 4 MiB"],
    [linkTo({ source: RED, version: 2 }), "newer texelpad"],
    ["#s=%%%", "cut off or damaged"],
    [linkTo({}), "holds no shader"],
  ]) {
    await follow(page, fragment);
    await expect(playground.notice).toContainText(cause);
    expect(await playground.source()).toBe(GREEN);
  }
  await follow(page, `${linkTo({ source: TINTED, params: { gone: 1, level: 1 }, width: "wide" })}).`);
  await expect.poll(playground.pixel).toEqual([255, 0, 255, 255]);
});

for (const [state, script] of [
  ["full", "Storage.prototype.setItem = () => { throw new DOMException('', 'QuotaExceededError') }"],
  [
    "blocked",
    "Object.defineProperty(window, 'localStorage', { get() { throw new DOMException('', 'SecurityError') } })",
  ],
]) {
  test(`when storage is ${state}, the page says so and keeps the text`, async ({ page, playground }) => {
    const { button } = playground;
    await page.addInitScript(script);
    await playground.open();
    await playground.editor.fill(GREEN);
    await expect(playground.notice).toContainText("storage is full or blocked");
    const [download] = await Promise.all([page.waitForEvent("download"), button("Download").click()]);
    expect(readFileSync(await download.path(), "utf8")).toBe(GREEN);
    await follow(page, linkTo({ source: RED }));
    await expect.poll(playground.source).toBe(RED);
    await button("Examples").click();
    await button("noise.wgsl").click();
    await expect.poll(playground.source).toBe(GREEN);
  });
}

for (const death of ["page", "device"]) {
  test(`a shader that was running when the ${death} died reopens paused, and not yet run`, async ({
    page,
    playground,
  }) => {
    await playground.open(linkTo({ source: COUNTER }));
    if (death === "device") {
      await playground.pad.evaluate(async (pad) => {
        gpuSpy.devices[0].destroy();
        await nextEvent(pad, "devicelost");
      });
    } else {
      // A page that crashes cannot clear its storage, and this imitates that.
      await page.evaluate(() => (Storage.prototype.removeItem = () => {}));
    }
    await page.goto("about:blank");
    await playground.open();
    await expect(playground.notice).toContainText("so it is paused");
    const count = async () => (await playground.pad.evaluate((pad) => words(pad, "count")))[0];
    expect(await count()).toBe(0);
    await playground.button("Play").click();
    await expect.poll(count).toBeGreaterThan(1);
  });
}

/** Runs in the page, and makes the clipboard refuse a write that comes after the click's own task, as Safari's does. */
function useStrictClipboard() {
  const copy = async (read) => {
    if (window.event?.type !== "click") throw new DOMException("", "NotAllowedError");
    window.copied = await read();
  };
  navigator.clipboard.writeText = (text) => copy(() => text);
  navigator.clipboard.write = ([item]) => copy(async () => (await item.getType("text/plain")).text());
}

function useClipboardWithNoItems() {
  delete window.ClipboardItem;
  navigator.clipboard.writeText = async (text) => (window.copied = text);
}

for (const [kind, script] of [
  ["takes calls only during the click", useStrictClipboard],
  ["has no ClipboardItem", useClipboardWithNoItems],
]) {
  test(`a link and a snippet reach a clipboard that ${kind}`, async ({ page, playground }) => {
    await page.addInitScript(script);
    await playground.open(linkTo({ source: RED }));
    for (const [title, ...clicks] of [
      ["Link", "Share"],
      ["Embed", "Export", "Embed snippet"],
    ]) {
      for (const name of clicks) await playground.button(name).click();
      const shown = await page.getByRole("textbox", { name: title }).inputValue();
      await expect(page.locator("#handout-note")).toHaveText(/^Copied\. /);
      expect(await page.evaluate(() => copied)).toBe(shown);
      await page.keyboard.press("Escape");
    }
  });
}

test("a link that cannot be made says why, and copies nothing", async ({ page, playground }) => {
  await page.addInitScript(useStrictClipboard);
  await playground.open(linkTo({ source: RED }));
  await page.locator("#name").evaluate((name) => {
    name.hidden = true;
    name.value = "a".repeat(4 << 20);
    name.dispatchEvent(new Event("change"));
  });
  await playground.button("Share").click();
  await expect(playground.notice).toContainText("No link could be made. It would hold more than 4 MiB");
  await expect(page.locator("#handout")).toBeHidden();
  expect(await page.evaluate(() => window.copied)).toBeUndefined();
});
