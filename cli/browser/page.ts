/** Drives the headless page in one browser. The page posts a message over HTTP, and the response is its next job. */

import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { buffer, json } from "node:stream/consumers";
import type { CaptureJob, Envelope, Job } from "../../www/headless/protocol.js";
import type { CheckProgress } from "../../www/types.js";
import type { Server } from "../server.js";
import { type Adapter, BrowserProcess } from "./process.js";

const HTML = '<!doctype html><script type="module" src="/headless.js"></script><body>';
/** The page's content security policy. It blocks other origins, since a shader's annotations may name any URL. */
const POLICY = "default-src 'self' data: blob: 'unsafe-inline' 'wasm-unsafe-eval'";

export type PageEvent<Message> =
  { kind: "message"; message: Message; attachments: Buffer[] } | { kind: "silence" } | { kind: "end"; why: string };

export class Page {
  #process: BrowserProcess;
  /** The open HTTP response to the page's last message, in which the next job is sent. */
  #response: ServerResponse | undefined;
  #onMessage: ((body: Buffer) => void) | undefined;
  #onProgress: ((progress: CheckProgress) => void) | undefined;

  constructor(executable: string, adapter: Adapter, server: Server, origin: string) {
    const folder = `/${randomUUID()}/`;
    server.routes.set(folder, (_, response) =>
      response.writeHead(200, { "content-type": "text/html", "content-security-policy": POLICY }).end(HTML),
    );
    server.routes.set(`${folder}message`, async (request, response) => {
      const body = await buffer(request);
      this.#response = response;
      this.#onMessage?.(body);
    });
    server.routes.set(`${folder}progress`, async (request, response) => {
      this.#onProgress?.((await json(request)) as CheckProgress);
      response.end();
    });
    this.#process = new BrowserProcess(executable, adapter, origin + folder);
  }

  send(job: Job | CaptureJob): void {
    this.#response?.end(JSON.stringify(job));
  }

  /** Waits for the page's next message. The time starts again whenever the page reports progress. */
  async listen<Message>(seconds: number, onProgress?: (progress: CheckProgress) => void): Promise<PageEvent<Message>> {
    let timer: NodeJS.Timeout | undefined;
    const event = await new Promise<PageEvent<Message>>((resolve) => {
      this.#onMessage = (body) => resolve({ kind: "message", ...opened<Message>(body) });
      this.#process.ended.then((why) => resolve({ kind: "end", why }));
      timer = setTimeout(() => resolve({ kind: "silence" }), seconds * 1000);
      this.#onProgress = (progress) => {
        timer?.refresh();
        onProgress?.(progress);
      };
    });
    this.#onProgress = undefined;
    clearTimeout(timer);
    return event;
  }

  close(): void {
    this.#process.kill();
  }
}

function opened<Message>(body: Buffer): { message: Message; attachments: Buffer[] } {
  let end = body.indexOf("\n") + 1;
  const { message, sizes }: Envelope<Message> = JSON.parse(body.toString("utf8", 0, end));
  const next = (size: number): Buffer => {
    end += size;
    return body.subarray(end - size, end);
  };
  return { message, attachments: sizes.map(next) };
}
