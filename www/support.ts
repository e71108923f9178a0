/** Returns why WebGPU is unavailable, or `undefined` if `navigator.gpu` exists. No adapter is requested. */
export function whyNoWebGpu(): string | undefined {
  if ((navigator as { gpu?: unknown }).gpu) return undefined;
  return isSecureContext
    ? "This browser has no WebGPU, or has it turned off."
    : "WebGPU needs a secure context. Open this page over HTTPS, or from localhost.";
}
