// Generates seeded arguments for createTexture and writeTexture. A call starts out valid, as far as a format's
// block size can tell, and most then get a change or two that may break it.

window.caseMaker = (seed, rows, limits) => {
  const random = () => {
    seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
    return seed / 2 ** 32;
  };
  const upTo = (most) => Math.floor(random() * (most + 1));
  const pick = (...choices) => choices[upTo(choices.length - 1)];
  const chance = (share) => random() < share;
  const nudge = (value) => Math.max(0, value + pick(-1, 1, -4, 4));
  const mutate = (changes) => {
    for (let count = pick(0, 0, 1, 1, 2); count > 0; count--) pick(...changes)();
  };
  const spell = (list, keys) => (chance(0.5) ? list : Object.fromEntries(keys.map((key, axis) => [key, list[axis]])));
  const spellSize = (size) => spell(size, ["width", "height", "depthOrArrayLayers"]);

  const plain = rows.filter((row) => row.blockWidth === 1);
  const depthOrStencil = rows.filter((row) => /depth|stencil/.test(row.format));

  function shape() {
    const row = pick(...pick(rows, rows, plain, depthOrStencil));
    const dimension = row.volume && chance(0.4) ? pick("1d", "3d") : "2d";
    const size = [(1 + upTo(6)) * row.blockWidth, (1 + upTo(6)) * row.blockHeight, pick(1, 1, 2, 5)];
    if (dimension === "1d") size.fill(1, 1);
    const mipLevelCount = dimension === "1d" ? 1 : 1 + upTo(Math.floor(Math.log2(Math.max(size[0], size[1]))));
    return [row, { format: row.format, dimension, size, mipLevelCount }];
  }

  function texture() {
    const [, made] = shape();
    const { size } = made;
    made.usage = pick(1, 2, 4, 6, 7, 8, 16, 20);
    const sibling = made.format.endsWith("-srgb") ? made.format.slice(0, -5) : `${made.format}-srgb`;
    const sides = ["1D", "2D", "3D"].map((name) => limits[`maxTextureDimension${name}`]);
    const axis = upTo(2);
    mutate([
      () => (made.usage = pick(0, upTo(31), upTo(31), upTo(127))),
      () => Object.assign(made, { usage: 48, mipLevelCount: 1 }),
      () => (made.dimension = pick("1d", "2d", "3d")),
      () => (made.mipLevelCount = pick(nudge(made.mipLevelCount), upTo(7), 2 ** 32 - 1)),
      () => (made.sampleCount = pick(0, 2, 4, 4, 8)),
      () => Object.assign(made, { sampleCount: 4, mipLevelCount: 1, usage: pick(16, 20, 24, 4) }),
      () => (made.viewFormats = [pick(made.format, sibling, sibling, pick(...rows).format)]),
      () => (size[axis] = pick(0, nudge(size[axis]), 2 ** 32 - 1)),
      () => (size.fill(pick(1, 4))[axis] = pick(...sides, limits.maxTextureArrayLayers) + upTo(1)),
    ]);
    return { ...made, size: spellSize(size) };
  }

  function write() {
    const [row, made] = shape();
    made.usage = 2;
    const mipLevel = upTo(made.mipLevelCount - 1);
    const block = [row.blockWidth, row.blockHeight, 1];
    const shrinks = (axis) => axis < 2 || made.dimension === "3d";
    const blocks = made.size.map((side, axis) =>
      Math.ceil(Math.max(1, shrinks(axis) ? side >> mipLevel : side) / block[axis]),
    );
    const isWhole = chance(depthOrStencil.includes(row) ? 0.8 : 0.3);
    const first = blocks.map((count) => (isWhole ? 0 : upTo(count - 1)));
    const count = blocks.map((all, axis) => (isWhole ? all : 1 + upTo(all - first[axis] - 1)));
    const [origin, size] = [first, count].map((list) => list.map((value, axis) => value * block[axis]));
    const destination = { mipLevel, aspect: row.format.includes("-stencil") ? "stencil-only" : "all" };

    const rowBytes = count[0] * (row.blockBytes ?? 1);
    const layout = {
      offset: pick(0, 0, 3, 64),
      bytesPerRow: rowBytes + pick(0, 0, 5),
      rowsPerImage: count[1] + upTo(1),
    };
    let byteLength =
      layout.offset + layout.bytesPerRow * (layout.rowsPerImage * (count[2] - 1) + count[1] - 1) + rowBytes;
    const [axis, field] = [upTo(2), pick("offset", "bytesPerRow", "rowsPerImage")];
    mutate([
      () => (made.usage = pick(1, 4, 6, 18)),
      () => Object.assign(made, { sampleCount: 4, mipLevelCount: 1, usage: 18 }),
      () => (destination.mipLevel = pick(nudge(mipLevel), 40)),
      () => (destination.aspect = pick("all", "depth-only", "stencil-only")),
      () => (origin[axis] = pick(nudge(origin[axis]), 2 ** 32 - 1)),
      () => (size[axis] = pick(0, nudge(size[axis]), 2 ** 32 - 1)),
      () => (layout[field] = pick(undefined, undefined, 0, nudge(layout[field] ?? 0), 2 ** 31)),
      () => (byteLength = pick(0, nudge(byteLength), byteLength * 4)),
    ]);
    return [made, { ...destination, origin: spell(origin, ["x", "y", "z"]) }, byteLength, layout, spellSize(size)];
  }

  return { texture, write };
};

/** Requests a device with every feature and limit of its adapter if `hasAll`, and otherwise a default device. */
window.rawDevice = async (hasAll) => {
  const adapter = await navigator.gpu.requestAdapter();
  const limits = Object.keys(GPUSupportedLimits.prototype).map((name) => [name, adapter.limits[name]]);
  return adapter.requestDevice(
    hasAll ? { requiredFeatures: adapter.features, requiredLimits: Object.fromEntries(limits) } : {},
  );
};

/** Resolves to the message of the exception or validation error that `call` causes, or to undefined. */
window.objection = async (device, call) => {
  let thrown;
  device.pushErrorScope("validation");
  try {
    call();
  } catch (error) {
    thrown = error;
  }
  const error = await device.popErrorScope();
  return (thrown ?? error)?.message;
};
