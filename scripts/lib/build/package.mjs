// Writes what the npm package has besides the module: types, a manifest, and an entry for dev servers.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { create, ts } from "@custom-elements-manifest/analyzer";

const TSC = "node_modules/typescript/bin/tsc";
const TYPES = "target/types";

export function writePackageFiles(dist) {
  writeDeclarations(dist);
  writeFileSync(join(dist, "custom-elements.json"), JSON.stringify(manifest(), null, 2));
  writeDevelopmentEntry(dist);
}

/** Writes the .d.ts files of the public modules, and those that they import, directly or not. */
function writeDeclarations(dist) {
  const flags = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly", "--rootDir", "www"];
  execFileSync("node", [TSC, ...flags, "--outDir", TYPES], { stdio: "inherit" });
  const listing = [TSC, "--ignoreConfig", "--listFilesOnly", `${TYPES}/texelpad.d.ts`, `${TYPES}/recorder/index.d.ts`];
  const reached = execFileSync("node", listing, { encoding: "utf8" }).trim().split(/\r?\n/);
  const ours = reached.map((path) => relative(TYPES, path)).filter((file) => !file.startsWith(".."));
  for (const file of ours) cpSync(join(TYPES, file), join(dist, "types", file));
}

function manifest() {
  const parse = (path) => ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest, true);
  const { schemaVersion, modules } = create({
    modules: ["www/element/reflecting.ts", "www/element/texel-pad.ts"].map(parse),
  });
  const { superclass, ...element } = modules
    .flatMap((module) => module.declarations)
    .find(({ name }) => name === "TexelPad");
  const members = element.members.filter((member) => member.description && !member.privacy);
  // The members that `<texel-pad>` inherits from its base class each mirror an HTML attribute.
  const attributes = members
    .filter((member) => member.inheritedFrom)
    .map(({ name, description, type }) => ({
      name: name.replace(/[A-Z]/, "-$&").toLowerCase(),
      fieldName: name,
      description,
      type,
    }));
  const [path, tagName] = ["dist/texelpad.js", "texel-pad"];
  const declaration = { name: element.name, module: path };
  const declared = {
    ...element,
    tagName,
    customElement: true,
    attributes,
    members: members.map(({ inheritedFrom, ...member }) => member),
  };
  const exports = [
    { kind: "js", name: element.name, declaration },
    { kind: "custom-element-definition", name: tagName, declaration },
  ];
  return { schemaVersion, modules: [{ kind: "javascript-module", path, declarations: [declared], exports }] };
}

/** Writes an entry with the wasms inline, since a dev server such as Vite's moves a package's code away from them. */
function writeDevelopmentEntry(dist) {
  const inline = (name) => `"data:application/wasm;base64,${readFileSync(join(dist, `${name}_bg.wasm`), "base64")}"`;
  const lines = [
    'import { configure } from "./texelpad.js";',
    'export * from "./texelpad.js";',
    `configure({ wasmUrl: ${inline("texelpad")}, debuggerUrl: ${inline("texelpad-debugger")} });`,
  ];
  writeFileSync(join(dist, "development.js"), lines.join("\n"));
}
