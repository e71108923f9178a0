/** Opens a capture, and reads and checks its dispatches. This chunk is fetched by the first `openCapture`. */

import { type CaptureInfo, Debugger, OpenCapture, type VerdictInfo } from "#debugger";
import { cancellable } from "../debugger/cancel.js";
import { present, publicFinding } from "../debugger/result.js";
import { loadDebugger, rethrow } from "../debugger/wasm.js";
import { failure } from "../errors.js";
import { whyNoWebGpu } from "../support.js";
import type * as Public from "../types.js";
import { CaptureFile } from "./file.js";
import { sourceOf } from "./sources.js";
import { framesOf } from "./stack.js";

/** A device of the capture's own, so that a dispatch which loses it takes no pad along. */
interface Connection {
  debugger: Debugger;
  isLost: boolean;
}

export async function openCapture(source: Blob | string | URL): Promise<Public.Capture> {
  const [found] = await Promise.all([sourceOf(source), loadDebugger()]);
  const file = new CaptureFile(found);
  return new Capture(file, await OpenCapture.open(file));
}

class Capture implements Public.Capture {
  readonly dispatches: Public.CapturedDispatch[];
  readonly errors: Public.AppError[];
  readonly ending: Public.Ending;
  #info: CaptureInfo;
  #open: { file: CaptureFile; index: OpenCapture } | undefined;
  #connection: Promise<Connection> | undefined;
  #closing = new AbortController();

  constructor(file: CaptureFile, index: OpenCapture) {
    [this.#open, this.#info] = [{ file, index }, index.describe()];
    const { shaders, dispatches, errors, reason, limit } = this.#info;
    this.dispatches = dispatches.map(({ label, entry, workgroups, constants, shader }, index) => {
      return {
        index,
        label,
        entry,
        workgroups,
        constants: Object.fromEntries(constants),
        source: shaders[shader] ?? "",
      };
    });
    this.errors = errors.map(({ kind, message, stack }) => ({ kind, message, stack: framesOf(stack) }));
    this.ending = present({ reason, limit }) as Public.Ending;
  }

  async read(
    index: number,
    name: string,
    { after = false }: Public.ReadOptions = {},
  ): Promise<ArrayBuffer | Public.Texels> {
    const open = this.#opened();
    const { extents, length, texture, bytes } = open.index.reading(index, name, Boolean(after));
    let data = bytes ?? (await open.file.read(extents));
    if (data.length !== length) {
      const stored = data.subarray(0, length);
      data = new Uint8Array(length);
      data.set(stored);
    }
    return texture ? { ...texture, data } : data.buffer;
  }

  async check({ allow = [], signal, onProgress }: Public.CaptureCheckOptions = {}): Promise<Public.CaptureCheckResult> {
    this.#opened();
    const verdict = await cancellable([this.#closing.signal, signal], async (stop) => {
      const listener = {
        onProgress(stage: Public.CheckProgress["stage"], fraction: number): void {
          stop.throwIfAborted();
          onProgress?.({ stage, fraction });
        },
      };
      listener.onProgress("compiling", 0);
      const connection = await this.#connect();
      const checking = this.#opened().index.check(connection.debugger, allow, listener);
      return checking.catch((error: unknown) => rethrow(error, connection, "check"));
    });
    return this.#resultOf(verdict);
  }

  close(): void {
    this.#closing.abort();
    this.#open?.index.free();
    this.#connection?.then(disconnect, () => {});
    this.#open = this.#connection = undefined;
  }

  #opened(): { file: CaptureFile; index: OpenCapture } {
    if (this.#open) return this.#open;
    throw failure("not-loaded", "The capture has been closed. Open it again.");
  }

  #connect(): Promise<Connection> {
    const reason = whyNoWebGpu();
    if (reason) throw failure("no-webgpu", reason);
    const forget = (): void => {
      this.#connection = undefined;
    };
    this.#connection ??= Debugger.request().then((made) => {
      const connection = { debugger: made, isLost: false };
      made.device().lost.then(() => {
        connection.isLost = true;
        forget();
      });
      return connection;
    });
    this.#connection.catch(forget);
    return this.#connection;
  }

  #resultOf({ findings, unchecked, prints, cut }: VerdictInfo): Public.CaptureCheckResult {
    return {
      findings: findings.map(({ finding, dispatch, dispatches }) => {
        const { frame, iteration, ...rest } = publicFinding(finding);
        return { ...rest, dispatch, dispatches, stack: framesOf(this.#info.dispatches[dispatch]?.stack ?? "") };
      }),
      unchecked,
      prints,
      ...(cut > 0 && { printsTruncated: cut }),
    };
  }
}

function disconnect(connection: Connection): void {
  connection.debugger.device().destroy();
  connection.debugger.free();
}
