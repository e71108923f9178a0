// What the npm package has besides the module: types, a manifest, and an entry for dev servers.

import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { create, ts } from "@custom-elements-manifest/analyzer";

export function writePackageFiles(dist) {
  writeDeclarations(dist);
  writeFileSync(join(dist, "custom-elements.json"), JSON.stringify(manifest(), null, 2));
  writeDevelopmentEntry(dist);
}

/** Only those that the public module reaches are published. */
function writeDeclarations(dist) {
  const flags = ["--noEmit", "false", "--noCheck", "--declaration", "--emitDeclarationOnly", "--rootDir", "www"];
  execFileSync("node", ["node_modules/typescript/bin/tsc", ...flags, "--outDir", "target/types"], { stdio: "inherit" });
  const reached = new Set(["texelpad.d.ts"]);
  for (const file of reached) {
    cpSync(join("target/types", file), join(dist, "types", file));
    for (const [, path] of readFileSync(join("target/types", file), "utf8").matchAll(/"(\.[^"]+)\.js"/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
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
  // Each field of the base class mirrors an attribute.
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

/** A dev server such as Vite's moves a package's code away from its wasm, so this entry carries it. */
function writeDevelopmentEntry(dist) {
  const inline = (name) => `"data:application/wasm;base64,${readFileSync(join(dist, `${name}_bg.wasm`), "base64")}"`;
  const lines = [
    'import { configure } from "./texelpad.js";',
    'export * from "./texelpad.js";',
    `configure({ wasmUrl: ${inline("texelpad")}, debuggerUrl: ${inline("texelpad-debugger")} });`,
  ];
  writeFileSync(join(dist, "development.js"), lines.join("\n"));
}
