/** Goes through the commands of one command buffer in the order in which they will run. */

import type { Call, Log, Scope } from "./logs.js";
import { follow, type PassState, storageDrawnTo } from "./pass.js";
import { writesOf } from "./regions.js";
import type { Write } from "./schema.js";

/** `onDispatch` gets the state of the dispatch's pass, and then that of its encoder. A render pass counts as one call. */
export function walk(
  log: Log,
  onDispatch: (call: Call, state: PassState, outer: PassState) => void,
  onWrites: (call: Call, writes: Write[]) => void,
): void {
  const [outer, computePasses] = [[] as PassState, new Map<Scope | undefined, PassState>()];
  for (const call of log.calls) {
    const { scope, method, pass } = call;
    const state = scope.begin ? computePasses.get(scope) : outer;
    if (!state) continue;
    if (method === "beginComputePass") computePasses.set(pass, []);
    else if (method === "end") computePasses.delete(scope);
    else if (method.startsWith("dispatch")) onDispatch(call, state, outer);
    else {
      follow(state, call);
      onWrites(call, [...writesOf(call), ...storageDrawnTo(pass?.calls).map((to): Write => ({ kind: "render", to }))]);
    }
  }
}
