import type { Limits } from "./schema.js";

export const DEFAULT_LIMITS: Limits = { skip: 0, dispatches: 256, bytes: 2 ** 30 };
