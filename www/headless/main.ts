/** The script of the command's headless page. It posts each result to the command, whose response is the next job. */

import { asFailure } from "../errors.js";
import { capabilities } from "../texelpad.js";
import { checkCapture } from "./captures.js";
import { perform } from "./jobs.js";
import type { CaptureJob, CaptureReply, Envelope, Greeting, Job, Reply } from "./protocol.js";

async function post(message: Greeting | Reply | CaptureReply, attachments: Blob[] = []): Promise<Job | CaptureJob> {
  const envelope: Envelope<typeof message> = { message, sizes: attachments.map(({ size }) => size) };
  const body = new Blob([JSON.stringify(envelope), "\n", ...attachments]);
  return (await fetch(new URL("message", location.href), { method: "POST", body })).json();
}

async function greeting(): Promise<Greeting> {
  const { vendor, architecture, description, isFallbackAdapter } = (await capabilities()).adapter;
  return {
    adapter: [vendor, architecture, description].filter(Boolean).join(" "),
    isSoftware: isFallbackAdapter === true || architecture === "swiftshader",
    browser: `Chromium ${/Chrome\/(\d+)/.exec(navigator.userAgent)?.[1] ?? ""}`,
  };
}

let job = await post(await greeting().catch((error: unknown) => ({ problem: asFailure(error).message })));
for (;;) job = await ("capture" in job ? post(await checkCapture(job)) : post(...(await perform(job))));
