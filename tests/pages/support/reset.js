// This script runs in the test page. It lets the next test use the page and its WebGPU device, unless this test has
// changed something that cannot be put back.

{
  let hasHadInput = false;
  for (const type of ["pointermove", "pointerdown", "keydown", "wheel"])
    addEventListener(type, () => (hasHadInput = true), { capture: true, passive: true });

  const intervals = [];
  const realSetInterval = setInterval;
  window.setInterval = (...args) => intervals[intervals.push(realSetInterval(...args)) - 1];

  const globals = new Set(Object.keys(window));
  const webGpuPrototypes = Object.getOwnPropertyNames(window)
    .filter((name) => name.startsWith("GPU"))
    .flatMap((name) => window[name].prototype ?? []);

  /** Lists every method and getter that a test may have replaced, added or deleted. */
  const functions = () => [
    ...[...globals].map((name) => Object.getOwnPropertyDescriptor(window, name)?.value),
    ...[...webGpuPrototypes, document, navigator, performance, ...gpuSpy.devices]
      .flatMap((object) => Object.values(Object.getOwnPropertyDescriptors(object)))
      .map(({ get, value }) => get ?? value),
  ];
  const originals = functions();
  const isUnpatched = () => {
    const current = functions();
    return current.length === originals.length && current.every((it, index) => Object.is(it, originals[index]));
  };

  /** Empties the page and waits for its GPU work. Resolves to whether the page is then fit for another test. */
  const resetPage = async () => {
    if (hasHadInput || !isUnpatched() || gpuSpy.devices.length > 1 || gpuSpy.hasLostDevice) return false;
    for (const interval of intervals.splice(0)) clearInterval(interval);
    document.body.replaceWith(document.createElement("body"));
    for (const name of Object.keys(window)) if (!globals.has(name)) delete window[name];
    scrollTo(0, 0);
    await atRest();
    // Validation errors arrive before this resolves, and so they fail the test that caused them.
    await gpuSpy.devices[0]?.queue.onSubmittedWorkDone();
    gpuSpy.calls = {};
    return gpuSpy.live.size === 0 && !gpuSpy.hasLostDevice;
  };
  Object.defineProperty(window, "resetPage", { value: resetPage });
}
