/** Opens an app in a browser of its own, and records it until it is done. */

import { setTimeout as sleep } from "node:timers/promises";
import { AGENT } from "../../www/recorder/protocol.js";
import type { AppError, Ending } from "../../www/recorder/schema.js";
import type { DevTools } from "../browser/devtools.js";
import { findBrowser } from "../browser/find.js";
import { BrowserProcess } from "../browser/process.js";
import type { Runner } from "../browser/runner.js";
import { CallError } from "../errors.js";
import { counted, sentenceFor } from "../report/messages.js";
import { Progress, tell } from "../report/terminal.js";
import { Draft } from "./draft.js";
import type { AppOptions } from "./options.js";
import { Realms } from "./realms.js";
import { siteOf } from "./site.js";
import { SourceMaps } from "./source-maps.js";

const POLL_MS = 50;
/** With no `--until`, the recording ends once the app has done nothing for this long. */
const QUIET_SECONDS = 3;
/** An app is given longer for its first dispatch. */
const FIRST_QUIET_SECONDS = 10;
const CLOSE_MS = 5000;

export interface Recorded {
  /** The pieces of the capture's file. */
  file: Uint8Array[];
  dispatches: number;
  ending: Ending;
  errors: AppError[];
  /** Why the recording fell short of what was asked for, if it did. */
  shortfall: string | undefined;
}

/** Records an app. One that never loads or never dispatches is a `CallError`. */
export async function recordApp(app: string, options: AppOptions, runner: Runner): Promise<Recorded> {
  const site = await siteOf(app, options.root);
  let browser: BrowserProcess | undefined;
  try {
    browser = new BrowserProcess(findBrowser(), await runner.adapter(), "about:blank", options);
    const [draft, maps] = [new Draft(), new SourceMaps(site)];
    const recording = new Recording(app, browser, draft, options, runner.timeout);
    const ending = await recording.run(site.url);
    await draft.changeStacks((stack) => maps.rewrite(stack));
    const { errors, dispatches } = draft;
    const most = options.limits.dispatches;
    return {
      file: draft.file(ending, most),
      dispatches: Math.min(dispatches, most),
      ending,
      errors,
      shortfall: recording.shortfall,
    };
  } finally {
    // A browser that is killed may not have saved the cookies of a log-in.
    if (options.profile && browser)
      await within(
        CLOSE_MS,
        browser
          .devTools()
          .send("Browser.close")
          .then(() => browser?.ended),
      );
    browser?.kill();
    site.close();
  }
}

/** Resolves to what a promise does, or to `undefined` if that takes too long. */
function within<T>(milliseconds: number, promise: Promise<T>): Promise<T | undefined> {
  return Promise.race([promise, sleep(milliseconds, undefined, { ref: false })]);
}

class Recording {
  shortfall: string | undefined;
  #app: string;
  #browser: BrowserProcess;
  #tools: DevTools;
  #draft: Draft;
  #options: AppOptions;
  #timeout: number;
  #realms: Realms;
  #hasLoaded = false;
  #loadError: string | undefined;
  #isClosed = false;
  #isUntilMet = false;
  /** What `--until` threw when it was last tried. It may do so until the app has made what it names. */
  #untilError: string | undefined;

  constructor(app: string, browser: BrowserProcess, draft: Draft, options: AppOptions, timeout: number) {
    [this.#app, this.#browser, this.#draft, this.#options, this.#timeout] = [app, browser, draft, options, timeout];
    this.#tools = browser.devTools();
    this.#realms = new Realms(this.#tools, draft, options.limits);
    browser.ended.then(() => {
      this.#isClosed = true;
    });
  }

  async run(url: string): Promise<Ending> {
    const started = await within(
      this.#timeout * 1000 + CLOSE_MS,
      Promise.race([this.#realms.firstPage.then((page) => ({ page })), this.#browser.ended]),
    );
    if (typeof started !== "object")
      throw new CallError(`The browser did not start: ${started ?? "it gave no answer."}`);
    this.#open(url, started.page);
    if (this.#options.until) this.#watchUntil(this.#options.until, started.page);

    const ending = await this.#waitForTheEnd();
    const stops = this.#realms.live.map((realm) => this.#stop(realm));
    const hasStopped = await within(this.#timeout * 1000, Promise.race([Promise.all(stops), this.#browser.ended]));
    if (!hasStopped)
      this.shortfall = `The app's last dispatches had not finished after ${this.#timeout} s more. One may never end.`;
    if (this.#isClosed && !this.#options.isHeaded)
      this.#draft.addError({ kind: "lost", message: `Its browser is gone: ${await this.#browser.ended}` });
    if (this.#draft.dispatches === 0) throw new CallError(this.#whyNothing(ending));
    return ending;
  }

  #open(url: string, page: string): void {
    const tools = this.#tools;
    tools.on("Page.loadEventFired", (_, session) => {
      if (session !== page) return;
      this.#hasLoaded = true;
      this.#realms.activeAt = performance.now();
    });
    // Nobody could answer an alert in a browser with no window.
    if (!this.#options.isHeaded)
      tools.on("Page.javascriptDialogOpening", (_, session) =>
        tools.send("Page.handleJavaScriptDialog", { accept: true }, session),
      );
    let status: number | undefined;
    tools.on<{ type: string; response: { status: number } }>(
      "Network.responseReceived",
      ({ type, response }, session) => {
        if (type !== "Document" || session !== page || status !== undefined) return;
        status = response.status;
        // In a window, an error page may be the way to a log-in.
        if (status >= 400 && !this.#options.isHeaded) this.#loadError = `its server answered ${status}. Check the URL`;
      },
    );
    tools.send<{ errorText?: string }>("Page.navigate", { url }, page).then((result) => {
      if (result?.errorText) this.#loadError ??= `${result.errorText}. Check the URL, and that its server is running`;
    });
  }

  async #watchUntil(expression: string, page: string): Promise<void> {
    while (!this.#isUntilMet && !this.#isClosed) {
      await sleep(POLL_MS, undefined, { ref: false });
      const answer = await this.#tools.send<{ result: { value?: unknown; description?: string } }>(
        "Runtime.evaluate",
        { expression, silent: true },
        page,
      );
      this.#untilError = answer?.result.description?.split("\n")[0];
      this.#isUntilMet = answer?.result.value === true && (this.#hasLoaded || this.#draft.dispatches > 0);
    }
  }

  async #waitForTheEnd(): Promise<Ending> {
    const { limits, until, isTimed } = this.#options;
    const [draft, progress, start] = [this.#draft, new Progress(), performance.now()];
    for (; !this.#isUntilMet && !this.#isClosed && !this.#loadError; await sleep(POLL_MS)) {
      progress.show(
        `Recording ${this.#app}: ${counted(Math.min(draft.dispatches, limits.dispatches), "dispatch", "dispatches")}`,
      );
      if (draft.ending) return draft.ending;
      if (draft.dispatches >= limits.dispatches && this.#realms.live.length > 1)
        return { reason: "dispatches", limit: limits.dispatches };
      if (await this.#hasGoneQuiet()) {
        if (!until && draft.dispatches > 0)
          tell(`The recording ended once the app had been idle for ${QUIET_SECONDS} s. To wait longer, give --until.`);
        break;
      }
      if (!isTimed || performance.now() - start < this.#timeout * 1000) continue;
      const state = this.#untilError ? `still threw "${this.#untilError}"` : "was still not true";
      if (until) this.shortfall = `--until ${state} after ${this.#timeout} s. Check it, or raise --timeout.`;
      return { reason: "timeout", limit: this.#timeout };
    }
    return { reason: "stopped" };
  }

  async #hasGoneQuiet(): Promise<boolean> {
    const [realms, draft, { until, isHeaded }] = [this.#realms, this.#draft, this.#options];
    const hasBegun = draft.dispatches > 0;
    // An app may destroy one device and go on with another, so only a true loss cuts the wait for `--until` short.
    const isOver = draft.errors.some(({ kind }) => kind === "lost");
    if (!isOver && (until || (!hasBegun && (isHeaded || !this.#hasLoaded)))) return false;
    if (realms.live.some(({ number }) => draft.isWaitingFor(number))) realms.activeAt = performance.now();
    const isQuiet = (): boolean =>
      performance.now() - realms.activeAt > (hasBegun || isOver ? QUIET_SECONDS : FIRST_QUIET_SECONDS) * 1000;
    if (!isQuiet()) return false;
    // A realm that does not answer is busy on the CPU, and may dispatch again afterwards.
    const answers = await within(
      QUIET_SECONDS * 1000,
      Promise.all(realms.live.map((realm) => realms.evaluate(realm, "0"))),
    );
    if (!answers) realms.activeAt = performance.now();
    return isQuiet();
  }

  /** Stops a realm's recorder, and resolves once all that it has is here, or the realm has gone. */
  async #stop(realm: Realms["live"][number]): Promise<void> {
    let hasStopped = false;
    this.#realms.evaluate(realm, `${AGENT}.stop()`).then(() => {
      hasStopped = true;
    });
    while (!hasStopped && this.#realms.live.includes(realm)) await sleep(POLL_MS, undefined, { ref: false });
  }

  #whyNothing({ reason }: Ending): string {
    const [app, { limits, until }] = [this.#app, this.#options];
    const errors = this.#draft.errors.map((error) => `\n${sentenceFor(error)}`).join("");
    if (this.#loadError) return `${app} did not load: ${this.#loadError}.`;
    if (reason === "bytes")
      return `The first dispatch of ${app} binds more than the limit of ${limits.bytes} bytes. Raise --bytes.`;
    if (!this.#hasLoaded && !this.#isClosed)
      return `${app} did not load within ${this.#timeout} s. Check its server, or raise --timeout.${errors}`;
    const what = limits.skip > 0 ? `no compute dispatch past the ${limits.skip} of --skip` : "no compute dispatch";
    const advice = until
      ? ""
      : " If it starts late, say when it is done with --until. If it needs a click, use --headed.";
    const when = reason === "timeout" ? ` within the ${this.#timeout} s of --timeout` : "";
    return `${app} loaded, but made ${what}${when}.${errors || advice}`;
  }
}
