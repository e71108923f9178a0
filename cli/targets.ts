/** Expands the paths given to `texelpad check` into the list of shaders to check. */

import { dirname, resolve } from "node:path";
import { withReader } from "../www/data/reader.js";
import { ENTRY_ATTRIBUTE } from "../www/markers.js";
import { SHADER_FILE } from "../www/project/kinds.js";
import { filesUnder, isFile, readText, statOf } from "./files.js";
import { type Block, liveBlocks, MARKDOWN, mistakesIn } from "./markdown.js";
import { Projects } from "./project.js";
import type { Message } from "./report/messages.js";
import type { Settings } from "./settings.js";
import { likeUsers, readUnit, type ShaderUnit, toyIn, unitFrom } from "./unit.js";
import { locate } from "./urls.js";

/** Matches the directives with which mdBook and MkDocs include a file in a code block. */
const SITE_INCLUDE = /\{\{\s*#include\b|^\s*-+8<-+/m;
/** The attributes of a Markdown code block that affect how its shader runs. */
const ATTRIBUTES = ["width", "height", "core-only", "dialect"];

/** One shader to check. A shader file has one, and a Markdown file has one for each live code block. */
export interface Part {
  unit: ShaderUnit;
  /** The line at which to report a message that has no position of its own. */
  line: number;
  /** A message to report instead of running the shader: why it cannot run, or a mistake in a block's attributes. */
  obstacle?: Pick<Message, "severity" | "code" | "message">;
}

export interface Target {
  file: string;
  parts(): Promise<Part[]>;
}

/**
 * Lists the files to check. In a folder, shaders with no entry point are returned as `libraries` instead, because they
 * are checked through the shaders that import them.
 */
export async function targetsOf(
  paths: string[],
  settings: Settings,
): Promise<{ targets: Target[]; libraries: string[] }> {
  const projects = new Projects(settings);
  const [targets, libraries] = [new Map<string, Target>(), new Map<string, string>()];
  for (const path of paths) {
    const folder = statOf(path).isDirectory() ? path : undefined;
    for (const file of folder === undefined ? [path] : filesUnder(folder)) {
      if (MARKDOWN.test(file)) {
        const text = readText(file, Infinity);
        const blocks = liveBlocks(text);
        const page = { file, text, root: resolve(settings.root ?? folder ?? dirname(file)), settings, projects };
        const parts = async (): Promise<Part[]> => (await Promise.all(blocks.map((it) => partsOf(it, page)))).flat();
        if (blocks.length > 0 || folder === undefined) targets.set(resolve(file), { file, parts });
      } else if (folder === undefined || (SHADER_FILE.test(file) && (await hasEntry(readText(file))))) {
        const parts = async (): Promise<Part[]> => [
          { unit: await readUnit(file, settings, projects, folder), line: 1 },
        ];
        targets.set(resolve(file), { file, parts });
      } else if (SHADER_FILE.test(file)) libraries.set(resolve(file), file);
    }
  }
  for (const path of targets.keys()) libraries.delete(path);
  return { targets: [...targets.values()], libraries: [...libraries.values()] };
}

function hasEntry(source: string): Promise<boolean> {
  return withReader(import("#packed/linker"), (linker) => linker.hasEntry(source));
}

interface Page {
  file: string;
  text: string;
  root: string;
  settings: Settings;
  projects: Projects;
}

/**
 * Returns what to check or report for a Markdown code block: warnings about its attributes, and then its shader. The
 * warnings are separate items, because they point into the Markdown even when `src` puts the shader in another file.
 */
async function partsOf(block: Block, page: Page): Promise<Part[]> {
  const project = { root: page.root, path: "", files: {}, used: [], isLinked: true };
  const unit = { ...unitFrom(page.file, block.source, project, page.settings), shown: page.text };
  const warnings = mistakesIn(block).map(
    (message): Part => ({
      unit,
      line: block.line,
      obstacle: { severity: "warning", code: "bad-argument", message },
    }),
  );
  return [...warnings, await shaderOf(block, unit, page)];
}

/** Prepares a Markdown block's shader as a web page would run it: only a shader loaded from `src` can import. */
async function shaderOf(
  { source, line, attributes }: Block,
  inline: ShaderUnit,
  { file, root, settings, projects }: Page,
): Promise<Part> {
  let unit = inline;
  const unchecked = (message: string): Part => ({
    unit,
    line,
    obstacle: { severity: "note", code: "unchecked", message },
  });
  if (!attributes.src && SITE_INCLUDE.test(source))
    return unchecked("This block was not run, as the site includes a file in it. Check that file.");
  if (!attributes.src && !ENTRY_ATTRIBUTE.test(source))
    return unchecked("This block was not run. It has no @compute entry, so it does not become a pad.");
  for (const url of [attributes.src, attributes.toy]) {
    if (!url) continue;
    const message = `${url} is not among the site's files, so this block was not run.`;
    if (URL.canParse(url) || url.startsWith("//")) return unchecked(message);
    if (!isFile(locate(url, file, root)))
      return { unit, line, obstacle: { severity: "error", code: "fetch", message: `${message} Check the path.` } };
  }
  if (attributes.src) unit = await readUnit(likeUsers(locate(attributes.src, file, root), file), settings, projects);

  const { shader } = unit;
  const own = Object.entries(attributes).filter(([name]) => ATTRIBUTES.includes(name));
  unit.hasOwnSize = !settings.size && ("width" in attributes || "height" in attributes);
  shader.attributes = { ...Object.fromEntries(own), ...shader.attributes };
  shader.elementSize = [640, 360];
  shader.toy = attributes.toy ? toyIn(locate(attributes.toy, file, root)) : undefined;
  return { unit, line: attributes.src ? 1 : line };
}
