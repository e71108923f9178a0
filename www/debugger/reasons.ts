/** Calls the debugger's wasm to find out why a shader's output is blank. */

import type { Handoff } from "../engine/session.js";
import type { Diagnostic } from "../types.js";
import { present } from "./result.js";
import { debuggerOn, rethrow } from "./wasm.js";

export async function reasonsFor({ connection, request }: Handoff, signal?: AbortSignal): Promise<Diagnostic[]> {
  const onProgress = (): void => signal?.throwIfAborted();
  const ready = await debuggerOn(connection);
  onProgress();
  const asking = ready.explain(request, { onProgress });
  const reasons = await asking.catch((error: unknown) => rethrow(error, connection, "search for a reason"));
  return reasons.map(({ place, ...rest }) => present({ severity: "info", ...rest, ...place } as const));
}
