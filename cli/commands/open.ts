/** Implements `texelpad open`, which serves the playground for a shader on disk. */

import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import type { ServerResponse } from "node:http";
import { join } from "node:path";
import type { Saved } from "../../www/headless/protocol.js";
import { SUCCESS } from "../errors.js";
import type { Flags } from "../flags.js";
import { print } from "../report/terminal.js";
import { DIST, Server } from "../server.js";
import { settingsOf } from "../settings.js";
import { versionsOf } from "../watcher.js";

const OPENERS: Record<string, string> = { darwin: "open", win32: "explorer" };

/** Serves the playground, and sends it the shader after each save, until the command is interrupted. */
export async function open(flags: Flags): Promise<number> {
  const [file, settings, port] = [flags.file(), settingsOf(flags), flags.wholeNumber("port", 0, 65535)];
  const [server, pages] = [new Server(), new Set<ServerResponse>()];
  let event: string | undefined;

  const html = readFileSync(join(DIST, "index.html"), "utf8").replace("<body", '<body data-saves="/saves"');
  for (const path of ["/", "/index.html"])
    server.routes.set(path, (_, response) => response.writeHead(200, { "content-type": "text/html" }).end(html));
  server.routes.set("/saves", (_, response) => {
    pages.add(response.on("close", () => pages.delete(response)));
    response.writeHead(200, { "content-type": "text/event-stream" }).write(`retry: 500\n${event}`);
  });

  for await (const { unit, inputsVersion } of versionsOf(file, settings)) {
    const { shader, project, inputs } = unit;
    // Send the page only the files that the shader imports, and not the whole project.
    const files = Object.fromEntries(Object.entries(project.files).filter(([path]) => project.used.includes(path)));
    const saved: Saved = { shader: { ...shader, files }, inputsVersion, frames: settings.frames };
    const before = event;
    event = `data: ${JSON.stringify(saved)}\n\n`;
    server.files = inputs;
    if (event !== before) for (const page of pages) page.write(event);
    if (before !== undefined) continue;

    const url = `${await server.listen(port)}/`;
    print([["bold", url]], [`The page follows ${file} and what it imports. Ctrl-C stops it.`]);
    if (process.stdout.isTTY && !flags.has("no-browser")) showInBrowser(url);
  }
  return SUCCESS;
}

/** Opens the URL in a browser. A failure is ignored, because the URL has already been printed. */
function showInBrowser(url: string): void {
  const opener = process.env.CHROMIUM || (OPENERS[process.platform] ?? "xdg-open");
  spawn(opener, [url], { stdio: "ignore", detached: true })
    .on("error", () => {})
    .unref();
}
