/** Runs jobs one after another in one browser, which is restarted only after a timeout or a GPU failure. */

import { randomUUID } from "node:crypto";
import type { CaptureJob, CaptureReply, Greeting, Job, Reply, Task, Tasks } from "../../www/headless/protocol.js";
import type { CheckProgress } from "../../www/types.js";
import { CallError } from "../errors.js";
import type { Flags } from "../flags.js";
import { inCommandsWords, isCallersFault, type Message } from "../report/messages.js";
import { Progress, tell } from "../report/terminal.js";
import { Server, sendPieces } from "../server.js";
import { mayCauseItself, type ShaderUnit } from "../unit.js";
import { findBrowser } from "./find.js";
import { Page } from "./page.js";
import { type Adapter, mayHaveGpu } from "./process.js";

const DEFAULT_TIMEOUT_SECONDS = 60;
/** The cap on `--timeout`, because `setTimeout` takes no more than 2³¹ ms. */
const LONGEST_TIMEOUT_SECONDS = 2_000_000;
const START_SECONDS = 60;

export interface Outcome<Name extends Task> extends Omit<Reply<Name>, "diagnostics"> {
  diagnostics: Message[];
  attachments: Buffer[];
}

/** A page's reply with what came with it. After a timeout it has only diagnostics. */
type Answer<Sent> = Partial<Omit<Sent, "diagnostics">> & { diagnostics: Message[]; attachments: Buffer[] };

export class Runner {
  /** The longest that one job may take, in seconds. */
  readonly timeout: number;
  /** The kinds of GPU adapter to try when starting the browser, in order. */
  #adapters: Adapter[];
  #server = new Server();
  #origin: string | undefined;
  #page: Page | undefined;
  #hasNamedAdapter = false;

  constructor(flags: Flags) {
    const isValid = (seconds: number): boolean => seconds > 0;
    const timeout = flags.number("timeout", "a number of seconds above 0", isValid) ?? DEFAULT_TIMEOUT_SECONDS;
    this.timeout = Math.min(timeout, LONGEST_TIMEOUT_SECONDS);
    const chosen = flags.choice<Adapter>("adapter", ["gpu", "software"]);
    this.#adapters = chosen ? [chosen] : mayHaveGpu() ? ["gpu", "software"] : ["software"];
  }

  /**
   * Runs one task on a shader in the browser. Faults of the shader are returned as diagnostics, while faults of the
   * command line or the machine are thrown as a `CallError`.
   */
  async perform<Name extends Task>(
    task: Name,
    unit: ShaderUnit,
    options: Tasks[Name]["options"],
  ): Promise<Outcome<Name>> {
    this.#server.files = unit.inputs;
    const job = { task, shader: unit.shader, options };
    const advice = "It may hang, or be slow to compile: raise --timeout, or lower --size or --frames.";
    const outcome = await this.#run<Reply<Name>>(job, unit.file, advice);
    const blamed = outcome.diagnostics.find((it) => isCallersFault(it) && !mayCauseItself(unit, it));
    if (blamed) throw new CallError(`${unit.file}: ${blamed.message}`);
    return { unknownNames: [], ...outcome };
  }

  /** Checks the capture in `file`, or else the one whose `pieces` were just recorded from the app of that name. */
  async checkCapture(file: string, pieces: Uint8Array[] | undefined, allow: string[]): Promise<Answer<CaptureReply>> {
    const [capture, progress] = [`/${randomUUID()}.texelpad`, new Progress()];
    if (pieces) this.#server.routes.set(capture, (_, response) => sendPieces(pieces, response));
    else this.#server.files = new Map([[capture, file]]);
    const advice = "A dispatch may hang, or be slow to compile or to run here: raise --timeout.";
    const outcome = await this.#run<CaptureReply>({ capture, allow }, file, advice, ({ stage, fraction }) =>
      progress.show(`Checking ${file}: ${stage}${stage === "compiling" ? "" : ` ${Math.round(fraction * 100)}%`}`),
    );
    this.#server.routes.delete(capture);
    const blamed = outcome.diagnostics.find((it) => isCallersFault(it) || it.code === "limit");
    if (blamed) throw new CallError(blamed.message);
    return outcome;
  }

  /** Resolves to the kind of adapter that the browser uses. It starts the browser to find that out, and to name it. */
  async adapter(): Promise<Adapter> {
    this.#page ??= await this.#start();
    return this.#adapters[0] as Adapter;
  }

  async #run<Sent extends { diagnostics: Message[] }>(
    job: Job | CaptureJob,
    name: string,
    adviceOnTimeout: string,
    onProgress?: (progress: CheckProgress) => void,
  ): Promise<Answer<Sent>> {
    this.#page ??= await this.#start();
    this.#page.send(job);
    const event = await this.#page.listen<Sent>(this.timeout, onProgress);
    if (event.kind === "end") throw new CallError(`The browser stopped during ${name}: ${event.why}`);
    if (event.kind === "silence") {
      this.#closePage();
      const message = `It timed out after ${this.timeout} s. ${adviceOnTimeout}`;
      const timeout: Message = { severity: "error", code: "timeout", message, line: 1, column: 1, length: 0 };
      return { diagnostics: [timeout], attachments: [] as Buffer[] } as Answer<Sent>;
    }

    const { message: reply, attachments } = event;
    const diagnostics = reply.diagnostics.map((it) => ({ ...it, message: inCommandsWords(it.message) }));
    // Restart the browser after a GPU failure, because after a few device losses it gives a page no more devices.
    if (diagnostics.some(({ code }) => code === "device-lost" || code === "browser")) this.#closePage();
    return { ...reply, diagnostics, attachments };
  }

  close(): void {
    this.#closePage();
    this.#server.close();
  }

  #closePage(): void {
    this.#page?.close();
    this.#page = undefined;
  }

  async #start(): Promise<Page> {
    const executable = findBrowser();
    this.#origin ??= await this.#server.listen();
    let problem = "";
    for (const adapter of this.#adapters) {
      const page = new Page(executable, adapter, this.#server, this.#origin);
      const event = await page.listen<Greeting>(START_SECONDS);
      if (event.kind === "end") problem = event.why;
      else if (event.kind === "silence") problem = `it did not start within ${START_SECONDS} s.`;
      else if ("problem" in event.message) problem = event.message.problem;
      else if (adapter === "gpu" && event.message.isSoftware) problem = "it found no GPU. Leave out --adapter gpu.";
      else {
        const { adapter: name, isSoftware, browser } = event.message;
        if (!this.#hasNamedAdapter) tell(`Adapter: ${name}${isSoftware ? " (software)" : ""}, in ${browser}`);
        [this.#adapters, this.#hasNamedAdapter] = [[adapter], true];
        return page;
      }
      page.close();
    }
    throw new CallError(
      `The browser ${executable} cannot be used: ${problem}\nTo use another Chrome, Chromium or Edge, set CHROMIUM to its path.`,
    );
  }
}
