/** Runs one job of the command (check, run or export) on a new `<texel-pad>`. */

import { h } from "../dom.js";
import { asFailure } from "../errors.js";
import type { LoadOptions, TexelPad } from "../texelpad.js";
import { requireChoices } from "./choices.js";
import type { Attachment, Job, Reply, Shader, Task, Tasks } from "./protocol.js";
import { read } from "./readings.js";

export interface JobContext {
  pad: TexelPad;
  /** Loads the job's shader without running its first frame. */
  load(options?: LoadOptions): Promise<void>;
  attach(bytes: BlobPart): Attachment;
}

type Action<Name extends Task> = (
  context: JobContext,
  options: Tasks[Name]["options"],
) => Promise<Tasks[Name]["result"]>;

const ACTIONS: { [Name in Task]: Action<Name> } = {
  async check({ pad, load }, { frames }) {
    await load({ guard: "watch" });
    const { findings, unchecked } = await pad.check({ frames });
    return { findings, unchecked };
  },

  async run(context, { frames, hasGuard, reads }) {
    await context.load({ guard: hasGuard && "watch" });
    await context.pad.step({ frames });
    const width = context.pad.shadowRoot?.querySelector("canvas")?.width ?? 0;
    return { width, readings: await read(context, reads) };
  },

  async export({ pad, load, attach }, { language }) {
    await load();
    const files = Object.entries(await pad.exportProject(language));
    return { files: files.map(([path, contents]) => [path, attach(contents)]) };
  },
};

export async function perform<Name extends Task>({ task, shader, options }: Job<Name>): Promise<[Reply, Blob[]]> {
  const pad = place(shader);
  const [attachments, reply] = [[] as Blob[], { diagnostics: [], unknownNames: [] } as Reply];
  const load = async (more: LoadOptions = {}): Promise<void> => {
    const { source, path, files, defines, toy, params, images } = shader;
    const buffers = { ...shader.buffers, ...more.buffers };
    try {
      await pad.load(source, { ...more, path, files, defines, toy, params, images, buffers, draw: false });
      requireChoices(pad, params);
      reply.diagnostics = pad.diagnostics;
    } catch (error) {
      // `check` gives the same flags to many shaders, so drop a name that this shader lacks, and load again.
      const unknown = task === "check" ? dropUnknown(shader, error) : undefined;
      if (unknown === undefined) throw error;
      reply.unknownNames.push(unknown);
      await load(more);
    }
  };
  try {
    reply.result = await ACTIONS[task](
      { pad, load, attach: (bytes) => attachments.push(new Blob([bytes])) - 1 },
      options,
    );
  } catch (error) {
    reply.diagnostics = asFailure(error).diagnostics;
  }
  pad.remove();
  return [reply, attachments];
}

/** Adds a paused pad to the page, off screen, where it does no work unless it is called. */
function place({ url, attributes, elementSize: [width, height] }: Shader): TexelPad {
  const pad = h("texel-pad", { ...attributes, paused: true, "no-controls": true, "pixel-ratio": 1 });
  const style = `texel-pad { position: fixed; top: 1000vh; width: ${width}px }
    texel-pad::part(stage) { width: ${width}px; height: ${height}px }`;
  // Resolve the shader's URLs with `<base>`. The `baseUrl` load option would make the pad fetch imports too, and so
  // report a missing import as a failed fetch.
  document.head.replaceChildren(h("base", { href: url }), h("style", {}, style));
  return document.body.appendChild(pad);
}

/** If `error` says that the shader lacks a name given by a flag, removes that flag's value and returns the name. */
function dropUnknown(shader: Shader, error: unknown): string | undefined {
  const [first] = asFailure(error).diagnostics;
  if (first?.code !== "unknown-name" || first.length > 0) return undefined;
  for (const [kind, given] of [
    ["parameter", shader.params],
    ["binding", shader.images],
    ["binding", shader.buffers],
  ] as const) {
    const name = Object.keys(given).find((name) => first.message.includes(`no ${kind} named "${name}"`));
    if (name !== undefined && delete given[name]) return name;
  }
  return undefined;
}
