/** Puts the recorder into every page, frame and worker of a browser before their own scripts, and listens to it. */

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { BINDING } from "../../www/recorder/protocol.js";
import type { AppError, Limits } from "../../www/recorder/schema.js";
import type { DevTools } from "../browser/devtools.js";
import { DIST } from "../server.js";
import type { Draft } from "./draft.js";

const AUTO_ATTACH = { autoAttach: true, waitForDebuggerOnStart: true, flatten: true };
/** A worker gets WebGPU's classes only once it has been let go, so it is stopped again at its first script. */
const BEFORE_SCRIPTS = { instrumentation: "beforeScriptExecution" };
/** The browser would otherwise keep a copy of every response, such as a model's weights. */
const NO_BODIES = { maxTotalBufferSize: 1, maxResourceBufferSize: 1 };

/** A page, a frame or a worker whose recorder has had something to say. */
export interface Realm {
  number: number;
  session: string;
  context: number;
}

interface Attached {
  sessionId: string;
  targetInfo: { targetId: string; type: string };
}

interface Exception {
  exceptionId: number;
  text: string;
  url?: string;
  lineNumber: number;
  columnNumber: number;
  exception?: { description?: string; value?: unknown };
}

export class Realms {
  /** Resolves to the session of the browser's first page, once that is ready for the app. */
  readonly firstPage: Promise<string>;
  /** When the app last dispatched, compiled or downloaded something, by `performance.now()`. */
  activeAt = performance.now();
  #tools: DevTools;
  #draft: Draft;
  #script: string;
  #live = new Map<string, Realm>();
  #count = 0;
  #targets = new Set<string>();

  constructor(tools: DevTools, draft: Draft, limits: Limits) {
    [this.#tools, this.#draft] = [tools, draft];
    this.#script = `(limits => {${readFileSync(join(DIST, "cli/agent.js"), "utf8")}})(${JSON.stringify(limits)})`;
    this.#listenToRecorders();
    this.#listenForErrors();
    tools.on("Debugger.paused", async (_, session) => {
      await tools.send("Runtime.evaluate", { expression: this.#script }, session);
      tools.send("Debugger.disable", {}, session);
    });
    this.firstPage = new Promise((resolve) => {
      tools.on<Attached>("Target.attachedToTarget", async (attached) => {
        await this.#prepare(attached);
        if (attached.targetInfo.type === "page") resolve(attached.sessionId);
      });
    });
    tools.send("Target.setAutoAttach", AUTO_ATTACH);
  }

  get live(): Realm[] {
    return [...this.#live.values()];
  }

  /** Evaluates JavaScript in a realm, and waits for it if it is a promise. */
  evaluate({ session, context }: Realm, expression: string): Promise<unknown> {
    return this.#tools.send("Runtime.evaluate", { expression, contextId: context, awaitPromise: true }, session);
  }

  async #prepare({ sessionId, targetInfo: { targetId, type } }: Attached): Promise<void> {
    const send = (method: string, params?: object): Promise<unknown> => this.#tools.send(method, params, sessionId);
    const [isPage, sent] = [type === "page" || type === "iframe", [] as Promise<unknown>[]];
    // A service worker is announced both by the browser and by each of its pages.
    if (!this.#targets.has(targetId) && (isPage || type.endsWith("worker"))) {
      this.#targets.add(targetId);
      sent.push(send("Runtime.enable"), send("Runtime.addBinding", { name: BINDING }));
      sent.push(send("Network.enable", NO_BODIES), send("Target.setAutoAttach", AUTO_ATTACH));
      if (isPage)
        sent.push(send("Page.enable"), send("Page.addScriptToEvaluateOnNewDocument", { source: this.#script }));
      else sent.push(send("Debugger.enable"), send("Debugger.setInstrumentationBreakpoint", BEFORE_SCRIPTS));
    }
    // A target that waits answers nothing until it is let go. It takes its commands in order, though.
    await Promise.all([...sent, send("Runtime.runIfWaitingForDebugger")]);
  }

  #listenToRecorders(): void {
    const tools = this.#tools;
    tools.on<{ payload: string; executionContextId: number }>("Runtime.bindingCalled", (called, session) => {
      const key = `${session} ${called.executionContextId}`;
      const realm = this.#live.get(key) ?? { number: this.#count++, session, context: called.executionContextId };
      this.#live.set(key, realm);
      // An app that only draws reports its writes for as long as it runs, which is no sign that it will dispatch.
      if (called.payload) this.#draft.take(realm.number, called.payload);
      else this.activeAt = performance.now();
    });
    tools.on("Network.dataReceived", () => {
      this.activeAt = performance.now();
    });

    const forget = (session: string, context?: number): void => {
      for (const [key, realm] of this.#live)
        if (realm.session === session && realm.context === (context ?? realm.context)) this.#live.delete(key);
    };
    tools.on<{ executionContextId: number }>("Runtime.executionContextDestroyed", (it, session) =>
      forget(session, it.executionContextId),
    );
    tools.on("Runtime.executionContextsCleared", (_, session) => forget(session));
    tools.on<{ sessionId: string }>("Target.detachedFromTarget", ({ sessionId }) => forget(sessionId));
    tools.on("Inspector.targetCrashed", (_, session) => {
      forget(session);
      this.#draft.addError({ kind: "lost", message: "Its page crashed, perhaps for lack of memory." });
    });
  }

  #listenForErrors(): void {
    const thrown = new Map<string, AppError>();
    this.#tools.on<{ exceptionDetails: Exception }>(
      "Runtime.exceptionThrown",
      ({ exceptionDetails: details }, session) => {
        const { text, exception, url, lineNumber, columnNumber } = details;
        const [message = "", ...frames] = (exception?.description ?? String(exception?.value ?? "")).split(
          /\n(?= +at )/,
        );
        const stack = frames.join("\n") || (url ? `at ${url}:${lineNumber + 1}:${columnNumber + 1}` : "");
        const error = {
          kind: "exception",
          message: text.includes(message) ? text : `${text} ${message}`,
          stack,
        } as const;
        thrown.set(`${session} ${details.exceptionId}`, error);
        this.#draft.addError(error);
      },
    );
    // A rejection is revoked when the app handles it after all.
    this.#tools.on<{ exceptionId: number }>("Runtime.exceptionRevoked", ({ exceptionId }, session) => {
      const index = this.#draft.errors.indexOf(thrown.get(`${session} ${exceptionId}`) as AppError);
      if (index >= 0) this.#draft.errors.splice(index, 1);
    });
  }
}
