import { expect, expectOnScreen, test } from "./support/fixtures.js";
import { copyOf, GREEN, MAIN, OUT, RED, solid, TINTED } from "./support/shaders.js";

test("a WGSL error comes in the browser's words, and the last program stays", async ({ page, inPage }) => {
  const broken = `// é😀\r\n${OUT} // @canvas\r\n\t/* 😀 */ ${MAIN} { let x = oops; }`.replace(
    "rgba8unorm",
    "r32float",
  );
  const { error, browser } = await inPage(
    async ([good, broken]) => {
      const pad = await loadPad(good, { width: 300, height: 200 });
      const error = await refusal(() => pad.load(broken));
      const [device] = gpuSpy.devices;
      device.pushErrorScope("validation");
      const [{ message, lineNum, linePos }] = (await device.createShaderModule({ code: broken }).getCompilationInfo())
        .messages;
      return { error, browser: { severity: "error", message, line: lineNum, column: linePos } };
    },
    [GREEN, broken],
  );
  expect(error.diagnostics[0]).toMatchObject(browser);
  await expect(page.getByRole("alert")).toHaveText(`3:${browser.column}: ${browser.message}`);
  await expectOnScreen(page.locator("canvas"), [0, 255, 0]);
});

test("a syntax error is the browser's too, even at the end of the file", async ({ inPage }) => {
  const { diagnostics } = await inPage(() => refusal(() => loadPad("\nfn a() {")));
  expect(diagnostics[0]).toMatchObject({ message: "expected '}' for function body", line: 2, column: 9 });
});

test("a misspelt annotation is a warning, and the shader runs", async ({ inPage }) => {
  const diagnostics = await inPage(
    async (source) => (await loadPad(source)).diagnostics,
    TINTED.replace("@range", "@rnage"),
  );
  expect(diagnostics).toMatchObject([
    { severity: "warning", line: 2, message: "@rnage is not an annotation. Did you mean @range?" },
  ]);
});

test("source as people save it gives the same picture", async ({ site, inPage }) => {
  const text = TINTED.replaceAll("level", "größe");
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const variants = {
    utf8: text,
    bom: `\ufeff${text}`,
    crlf: text.replaceAll("\n", "\r\n"),
    cr: text.replaceAll("\n", "\r"),
    tabs: text.replaceAll(" ", "\t"),
    utf16le: utf16,
    utf16be: Buffer.from(utf16).swap16(),
    latin1: Buffer.from(`// caf\xe9\x85 oops\n${TINTED}`, "latin1"),
    mixed: Buffer.concat([Buffer.from("// caf\xe9\n", "latin1"), Buffer.from(text)]),
  };
  for (const [name, body] of Object.entries(variants)) {
    site.files.set(`/${name}.wgsl`, body);
    expect(await inPage((src) => firstPixel(addPad({ src })), `/${name}.wgsl`), name).toEqual([51, 0, 255, 255]);
  }
  expect(await inPage(() => pad.source.split("\n")[0])).toBe("// café");
  expect(await inPage(async (source) => firstPixel(await loadPad(source)), variants.bom)).toEqual([51, 0, 255, 255]);
});

test("a src that is missing, a page or too long says so", async ({ site, inPage }) => {
  site.files.set("/page.wgsl", "\n<!DOCTYPE html><title>Home</title>");
  site.files.set("/long.wgsl", " ".repeat(3 << 20));
  const message = (src) => inPage(async (src) => (await nextEvent(addPad({ src }), "error")).detail.message, src);
  expect(await message("/gone.wgsl")).toContain("gone.wgsl could not be fetched: the server answered 404");
  expect(await message("/page.wgsl")).toContain("page.wgsl is an HTML page, not WGSL");
  expect(await message("/long.wgsl")).toContain("the limit for a source is 1 MiB");
});

test("a missing @image is an error at its annotation", async ({ inPage }) => {
  const { diagnostics } = await inPage((source) => refusal(() => loadPad(source)), copyOf('@image("gone.png")'));
  expect(diagnostics).toMatchObject([{ line: 2, column: 54, message: expect.stringContaining("404") }]);
});

test("each limit is a refusal that leaves the other pads working", async ({ inPage }) => {
  await inPage(async (source) => (window.neighbour = await loadPad(source)), RED);
  const chain = Array.from({ length: 9000 }, (_, index) => `const c${index} = c${index + 1};`).join("");
  for (const [source, expected] of [
    [`${RED}${" ".repeat(1 << 20)}`, "the limit is 1 MiB"],
    [solid(`${"(".repeat(50_000)}1${")".repeat(50_000)}`), "nest more than 128 deep"],
    [solid(`1${"+1".repeat(200_000)}`), "more than 4096 operators"],
    [`${chain} const c9000 = 1; ${RED.replace("8, 8", "c0")}`, "nest more than 256 deep"],
    [RED.replace("rgba8unorm", "rgba32float").replace(";", "; // @size(8192) @mips"), "the limit is 1 GiB"],
    [`${RED} // @repeat(5000)`, "the limit is 4096"],
    [RED.replace("8, 8", "64, 64"), "maxComputeInvocationsPerWorkgroup"],
  ]) {
    expect((await inPage((source) => refusal(() => loadPad(source)), source)).message).toContain(expected);
  }
  const stepped = await inPage(async () => {
    await neighbour.step();
    return firstPixel(neighbour);
  });
  expect(stepped).toEqual([255, 0, 0, 255]);
});

test("arguments of the wrong type are named", async ({ inPage }) => {
  const messages = await inPage(async (source) => {
    const pad = await loadPad(source);
    const calls = [
      () => pad.load(7),
      () => pad.load(source, { params: { levle: 1 } }),
      () => pad.setParam("level", {}),
      () => pad.setParam(undefined, 1),
      () => pad.step({ frames: -1 }),
      () => pad.step({ time: Number.NaN }),
      () => pad.readTexture("otu"),
      () => pad.setImage("out", 7),
      () => addPad().step(),
    ];
    const messages = [];
    for (const call of calls) messages.push((await refusal(call)).message);
    return messages;
  }, TINTED);
  expect(messages).toEqual([
    "The source must be a string, and is of type number.",
    'The shader has no parameter named "levle". Did you mean level?',
    "level must be a number, a boolean or an array of them, and is of type object.",
    "name must be a string, and is missing.",
    "options.frames must be a whole number from 0 to 4294967295, and is -1.",
    "options.time must be a finite number, and is NaN.",
    'The shader has no binding named "otu". Did you mean out?',
    expect.stringContaining("not an image at all"),
    "No shader is loaded yet.",
  ]);
});

test("each kind of failure has its code", async ({ site, inPage }) => {
  site.files.set("/cut.hdr", "#?RADIANCE\n");
  const codes = await inPage(
    async ([good, photo]) => {
      const pad = await loadPad(good + photo);
      const calls = [
        () => pad.load(`${good} oops`),
        () => pad.load(""),
        () => pad.load(good.replace("@range(0, 1)", "@range(1, 0)")),
        () => pad.load(`${good} // @repeat(5000)`),
        () => pad.load(good.replace("8, 8", "64, 64")),
        () => pad.load("#oops", { dialect: "compute.toys" }),
        () => pad.load(good, { guard: "wacth" }),
        () => pad.setParam("levle", 1),
        () => pad.setParam("level", [1, 2]),
        () => pad.readBuffer("out"),
        () => pad.readTexture("out", { mipLevel: 1 }),
        () => pad.setImage("photo", "/gone.png"),
        () => pad.setImage("photo", "/cut.hdr"),
        () => addPad().step(),
      ];
      const codes = [];
      for (const call of calls) codes.push((await refusal(call)).diagnostics[0].code);
      return codes;
    },
    [TINTED, "@group(1) @binding(0) var photo: texture_2d<f32>;"],
  );
  expect(codes.join(" ")).toBe(
    "compiler no-entry bad-annotation limit device-limit bad-directive bad-argument unknown-name bad-value wrong-resource texture-rule fetch bad-file not-loaded",
  );
});

test("a body that is as deep as the limits allow does not overflow the stack", async ({ inPage }) => {
  const nested = (open, middle, close, times) => open.repeat(times) + middle + close.repeat(times);
  for (const body of [
    `_ = ${nested("a || a && a | a == a << a + a * -f(", "1", ")", 125)};`,
    nested("for (var i = 0; i < 2; i++) { ", `_ = ${nested("array<", "f32", ", 1>", 1000)}();`, "}", 125),
    nested("if a { ", `for (var i = 0; i < ${"- ".repeat(4000)}1; i++) {}`, "}", 125),
  ]) {
    const { diagnostics } = await inPage(
      (source) => refusal(() => loadPad(source, {}, { guard: true })),
      `${MAIN} { ${body} }`,
    );
    expect(diagnostics[0].code).toBe("compiler");
  }
});
