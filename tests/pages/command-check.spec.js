import { readFileSync } from "node:fs";
import { lineOf } from "./support/checking.js";
import { holdingTimersOf, test } from "./support/command.js";
import { expect } from "./support/fixtures.js";
import { REDUCTION } from "./support/imports.js";
import { GREEN, MAIN, SLOW, solid, TINTED } from "./support/shaders.js";

const MIRROR = readFileSync("shaders/lesson/mirror.wgsl", "utf8");
const BROKEN = solid("nothing");

const outline = (stdout) =>
  JSON.parse(stdout).map(({ file, findings }) => [file, ...findings.map((it) => `${it.line}:${it.column} ${it.code}`)]);

test("the README shows what the command prints", async ({ command }) => {
  const [, args, shown] = /```console\n\$ npx texelpad (check .*)\n([^`]*)```/.exec(readFileSync("README.md", "utf8"));
  command.write({ "shaders/lesson/mirror.wgsl": MIRROR });
  const { code, stdout, stderr } = await command.run(args);
  const anyVersion = (text) => text.replace(/Chromium \d+/, "Chromium");
  expect([code, anyVersion(stderr + stdout)]).toEqual([1, anyVersion(shown)]);
});

test("one browser checks a folder, with progress, and passes libraries over", async ({ command }) => {
  command.write({
    "fx/a.wgsl": GREEN,
    "fx/deep/b.wgsl": `\ufeff${BROKEN.replaceAll("\n", "\r\n")}`,
    "fx/library.wgsl": "fn f() {}",
    "fx/misspelt.wgsl": Buffer.from(`\ufeff${TINTED.replace("@range", "@rnage")}`, "utf16le"),
    "fx/node_modules/c.wgsl": BROKEN,
    "fx/notes.md": "No live block.",
    "count.sh": `#!/bin/sh\necho started >> starts\nexec "${process.env.CHROMIUM}" "$@"`,
  });
  command.makeExecutable("count.sh");
  const { code, stdout, stderr } = await command.run("check fx fx/a.wgsl --size 16x16", { CHROMIUM: "./count.sh" });
  const column = BROKEN.split("\n")[2].indexOf("nothing") + 1;
  expect([code, command.read("starts").toString()]).toEqual([1, "started\n"]);
  expect(stderr).toMatch(/^\[1\/3\] fx\/a.wgsl\nAdapter: .*swiftshader.*\n\[2\/3\] fx\/deep\/b.wgsl\n\[3\/3\]/);
  expect(stdout.split("\n").slice(0, 3)).toEqual([
    `fx/deep/b.wgsl:3:${column}: error: unresolved value 'nothing' [compiler]`,
    `    3 | ${BROKEN.split("\n")[2]}`,
    `      | ${" ".repeat(column - 1)}^~~~~~~`,
  ]);
  expect(stdout).toMatch(/^fx\/misspelt.wgsl:2:\d+: warning: .*\[ignored-annotation\]$/m);
  expect(stdout).toMatch(
    /\nPassed over 1 file with no entry: fx\/library.wgsl\nChecked 3 shaders: 1 error, 1 warning.\n$/,
  );
  expect(stdout).not.toContain("\x1b");
  expect((await command.run("check fx/deep --size 16x16", { FORCE_COLOR: "1" })).stdout).toContain("\x1b[1;31merror");
});

test("a race in an import is in that file, and the root is found above the shader", async ({ command }) => {
  command.write(REDUCTION);
  const { code, stdout } = await command.run("check shaders/main.wesl --json --size 8x8");
  const [{ file, findings, unchecked }] = JSON.parse(stdout);
  expect([code, file, unchecked]).toEqual([1, "shaders/main.wesl", []]);
  expect(findings).toMatchObject([{ code: "race", file: "lib/sum.wesl", other: { file: "lib/sum.wesl" } }]);
  expect([findings[0].line, findings[0].other.line].sort()).toEqual([3, 7]);
  expect(await command.run("check shaders --define SAFE --size 8x8")).toMatchObject({ code: 0 });
  expect(await command.run("check shaders --root shaders")).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/main.wesl:1:\d+: error: .*missing-import[\s\S]*--root/),
  });
});

test("Markdown's findings are at its own lines and columns, and only live blocks run", async ({ command }) => {
  const fenced = (info, code, prefix = "") => `\`\`\`${info}\n${code.trim()}\n\`\`\``.replace(/^/gm, prefix);
  const markdown = [
    "# Demos",
    fenced("wgsl", BROKEN),
    `\`\`\`\`markdown\n${fenced("wgsl", `// texelpad\n${BROKEN}`)}\n\`\`\`\``,
    `<!--\n${fenced("wgsl live", BROKEN)}\n-->`,
    fenced("wgsl", `// texelpad width=64 height=1\n${MIRROR}`, "> "),
    "!!! note",
    fenced("{.wgsl .live}", solid("absent"), "    "),
    fenced("wgsl", "// texelpad src=shaders/bad.wgsl"),
    fenced("wgsl", "// texelpad src=gone.wgsl"),
    fenced("wgsl", "// texelpad src=https://example.com/far.wgsl"),
    fenced("wgsl live", "{{#include pasted.wgsl}}"),
    fenced("wgsl", "// texelpad editable\nfn no_entry() {}"),
    fenced("wgsl,live", solid("1", '@group(0) @binding(1) var<storage> n: array<u32>; // @data("n.csv")')),
  ].join("\n\n");
  command.write({
    "guide/a.md": markdown.replaceAll("\n", "\r\n"),
    "guide/shaders/bad.wgsl": BROKEN,
    "guide/n.csv": "1",
  });
  const at = (text) =>
    `${lineOf(markdown, text)}:${markdown.split("\n")[lineOf(markdown, text) - 1].indexOf(text) + 1}`;

  const { code, stdout } = await command.run("check guide/a.md --json");
  const [{ findings, unchecked }] = JSON.parse(stdout);
  expect([code, ...outline(stdout)]).toEqual([
    1,
    [
      "guide/a.md",
      `${at("strip[lane]")} race`,
      `${at("absent")} compiler`,
      expect.stringMatching(/^3:\d+ compiler$/),
      `${lineOf(markdown, "gone.wgsl")}:1 fetch`,
    ],
  ]);
  expect(findings[0]).toMatchObject({ count: 256, other: { line: lineOf(markdown, "strip[63 - lane]") } });
  expect(findings.map(({ file }) => file)).toEqual([undefined, undefined, "guide/shaders/bad.wgsl", undefined]);
  expect(unchecked).toMatchObject(
    ["far.wgsl", "pasted.wgsl", "editable"].map((text) => ({ line: lineOf(markdown, text) })),
  );
  expect((await command.run("check guide/a.md")).stdout).toContain("| >   strip[lane] = ");
});

test("a shader that hangs costs its own timeout, and the rest are checked", async ({ command }) => {
  command.write({
    "a.wgsl": GREEN,
    "b.wgsl": SLOW,
    "c.wgsl": BROKEN,
    "d.wgsl": solid("0", "").replace("{ t", "{ var n = id.x; while n < 99 { n &= 7; } t"),
  });
  const { child, printed, ended } = command.start("check . --json --size 8x8 --timeout 5", holdingTimersOf(5000));
  await expect.poll(() => printed.stderr, { timeout: 60_000 }).toContain("b.wgsl");
  await command.gpuIsBusy();
  child.kill("SIGUSR2");
  const { code, stdout } = await ended;
  const codes = JSON.parse(stdout).map(({ findings }) => findings.map((it) => it.code).join());
  expect([code, codes]).toEqual([1, ["", "timeout", "compiler", "runaway-loop"]]);
  await expect.poll(command.browsers).toEqual([]);
});

test("a parameter is for the shaders that have it, and one that none has is a slip", async ({ command }) => {
  command.write({ "a.wgsl": GREEN, "b.wgsl": TINTED.replace("level, 0", "sqrt(level), 0") });
  const { code, stdout } = await command.run("check . --json --size 8x8 --set level=-1");
  expect([code, outline(stdout)]).toEqual([1, [["a.wgsl"], ["b.wgsl", expect.stringContaining("undefined-math")]]]);
  expect(await command.run("check . --size 8x8 --set levle=1 --define FSAT --define sqrt")).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/b.wgsl\nwarning: No shader mentions the define FSAT.\nerror: .*named "levle"/),
  });
});

test("a block that cannot be run is not counted as checked", async ({ command }) => {
  const blocks = [solid("1"), "{{#include pasted.wgsl}}"].map((code) => `\`\`\`wgsl live\n${code.trim()}\n\`\`\`\n`);
  command.write({ "a.md": blocks.join("\n") });
  expect((await command.run("check a.md --size 8x8")).stdout).toMatch(/\nChecked 1 shader: 1 place not checked.\n$/);
});

test("an attribute that a page would pass over gets a warning, in the Markdown", async ({ command }) => {
  const markers = ["width=8px height=4.5 editable", "width=wide height=0", "widht=8", "width=50% src=a.wgsl"];
  const blocks = markers.map((marker) => `\`\`\`wgsl\n// texelpad ${marker}\n${GREEN}\n\`\`\`\n`);
  command.write({ "a.md": blocks.join(""), "a.wgsl": GREEN });
  const { code, stdout } = await command.run("check a.md --size 8x8");
  expect([code, ...stdout.split("\n").filter(Boolean)]).toEqual([
    1,
    'a.md:8:1: warning: width takes a number above 0, and was given "wide". [bad-argument]',
    'a.md:8:1: warning: height takes a number above 0, and was given "0". [bad-argument]',
    expect.stringMatching(/^a.md:14:1: warning: A pad has no attribute "widht". It has .*width/),
    'a.md:20:1: warning: width takes a number above 0, and was given "50%". [bad-argument]',
    "Checked 4 shaders: 4 warnings.",
  ]);
});

test("a shader whose own settings are refused is an error at its place, and the rest are checked", async ({
  command,
}) => {
  const markers = ["width=99999 height=4", "dialect=glsl", "width=8 height=8"];
  command.write({
    "a.md": markers.map((marker) => `\`\`\`wgsl\n// texelpad ${marker}\n${GREEN}\n\`\`\`\n`).join(""),
    "toy.wgsl": `${MAIN} { textureStore(screen, id.xy, float4(1)); }`,
    "toy.json": JSON.stringify({ uniforms: [null], textures: [] }),
  });
  const { code, stdout } = await command.run("check . --json");
  expect([code, ...outline(stdout)]).toEqual([
    1,
    ["a.md", "2:1 device-limit", "8:1 bad-argument"],
    ["toy.wgsl", "1:1 bad-argument"],
  ]);
  // --size overrides a block's own size, so a bad size is then the caller's fault, with exit code 2.
  expect(await command.run("check a.md --size 99999x4")).toMatchObject({ code: 2 });
});

test("under GitHub Actions there are annotations, in which names and source stay text", async ({ command }) => {
  const name = "::a,b%\n::stop-commands::\x1b[2J.wgsl";
  command.write({ [name]: `${BROKEN} // ##[error] \x1b[2J`, "sub/mirror.wgsl": MIRROR });
  const env = { GITHUB_ACTIONS: "true" };
  const { stdout, stderr } = await command.run("check . --size 64x1", env);
  expect((stdout + stderr).split("\n").filter((line) => /^\s*::|##\[/.test(line))).toEqual([
    expect.stringMatching(
      /^::error file=%3A%3Aa%2Cb%25%0A%3A%3Astop-commands%3A%3A \[2J.wgsl,line=3,col=\d+,endColumn=\d+,title=texelpad compiler::unresolved/,
    ),
    expect.stringMatching(/^::warning file=sub\/mirror.wgsl,line=8,col=3,.*race/),
  ]);
  expect(stdout + stderr).not.toContain("\x1b");

  const json = await command.run("check . --size 64x1 --json", env);
  expect([JSON.parse(json.stdout)[0].file, json.stderr.match(/^::\w+/gm)]).toEqual([name, ["::error", "::warning"]]);
});

for (const signal of ["SIGINT", "SIGKILL"]) {
  test(`${signal} leaves no browser running`, async ({ command }) => {
    command.write({ "slow.wgsl": SLOW });
    const { child, printed, ended } = command.start("check slow.wgsl");
    await expect.poll(() => printed.stderr, { timeout: 30_000 }).toContain("Adapter");
    await command.gpuIsBusy();
    expect(command.browsers()).not.toEqual([]);
    child.kill(signal);
    const { code } = await ended;
    await expect.poll(command.browsers, { timeout: 30_000 }).toEqual([]);
    expect([code, command.list(".tmp")]).toEqual([signal === "SIGINT" ? 130 : null, []]);
  });
}
