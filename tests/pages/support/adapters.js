// Stand-ins for adapters that are not to hand. Each runs in the page, before the engine starts.

export function hideFeature(name) {
  const real = Object.getOwnPropertyDescriptor(GPUAdapter.prototype, "features").get;
  Object.defineProperty(GPUAdapter.prototype, "features", {
    get() {
      return new Set([...real.call(this)].filter((feature) => feature !== name));
    },
  });
}

export function preferCanvasFormat(format) {
  GPU.prototype.getPreferredCanvasFormat = () => format;
}

export function lowerLimit([name, value]) {
  Object.defineProperty(GPUSupportedLimits.prototype, name, { get: () => value, enumerable: true });
}

/** As WebKit does, it fails a pipeline that is given any constant but those that `used` lists for its entry. */
export function refuseUnusedConstants(used) {
  const real = GPUDevice.prototype.createComputePipelineAsync;
  window.pipelinesMade = 0;
  GPUDevice.prototype.createComputePipelineAsync = function (descriptor) {
    const { entryPoint, constants = {} } = descriptor.compute;
    // The debugger's copies have names of their own, so each must have the constants of some one entry.
    const allowed = entryPoint in used ? [used[entryPoint]] : Object.values(used);
    const given = Object.keys(constants);
    pipelinesMade++;
    if (allowed.some((keys) => given.every((key) => keys.includes(key)))) return real.call(this, descriptor);
    return Promise.reject(new Error(`${entryPoint} does not use all of ${given}`));
  };
}
