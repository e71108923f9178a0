// Generates seeded WebGPU apps as data, which tests/apps/generated.js runs, and works out on the CPU what each of their
// dispatches finds and leaves. Every number is a u32, and every offset and length counts words.

import { randomFrom, range } from "./reference.js";

const WORDS = 256;
/** A binding starts at a multiple of this many words. */
const ALIGNMENT = 64;
/** Copies read only the buffers below this one. It has no COPY_SRC. */
const UNCOPYABLE = 3;
const MISTAKES = ["no COPY_SRC", "destroyed", "open group", "nothing bound", "open pass"];
const sizeOf = (mip) => [8 >> mip, 4 >> mip];

export function generateApp(seed) {
  const random = randomFrom(seed);
  const below = (count) => Math.floor(random() * count);
  const pick = (choices) => choices[below(choices.length)];
  const words = (count) => range(count).map(() => below(1000));
  const except = (taken, count = UNCOPYABLE + 1) => pick(range(count).filter((it) => !taken.includes(it)));
  const bound = (buffer, slot = below(4)) => ({
    buffer,
    start: slot * ALIGNMENT,
    length: 3 + below((4 - slot) * ALIGNMENT - 2),
  });
  const part = (buffer, length = 1 + below(80)) => ({ buffer, start: below(WORDS - length), length });
  const texels = (texture = below(2), mip = below(2)) => ({
    texture,
    mip,
    origin: [below(sizeOf(mip)[0] - 1), below(sizeOf(mip)[1] - 1), below(3)],
  });
  const view = (layer = below(3)) => ({ texture: below(2), mip: below(2), layer, layers: 1 + below(3 - layer) });

  const dispatchesOf = () => {
    const [kernel, to] = [pick(["mix", "mix", "twice", "paint", "gather"]), below(4)];
    const from = except([to]);
    const k = { ...bound(except([to])), length: 4 };
    const bindings = {
      mix: { src: bound(from), dst: bound(to), k },
      twice: { src: { ...bound(to, 0), length: 1 + below(ALIGNMENT) }, dst: bound(to, 1 + below(3)), k },
      paint: { src: bound(from), dst: view() },
      gather: { src: view(), dst: bound(to) },
    }[kernel];
    const dispatch = { kernel, ...bindings, count: below(7) };
    if (random() < 0.25) {
      const indirect = bound(except([to]));
      const counting = { kernel: "count", src: bound(except([indirect.buffer])), dst: indirect, count: 1 };
      return [counting, { ...dispatch, indirect }];
    }
    return random() < 0.3 ? [dispatch, { ...dispatch, repeats: true }] : [dispatch];
  };
  const commands = {
    compute: () => ({ dispatches: range(1 + below(3)).flatMap(dispatchesOf) }),
    copy(from = part(below(UNCOPYABLE))) {
      return { from, to: part(except([from.buffer]), from.length) };
    },
    clear: () => ({ to: part(below(4)) }),
    upload: (to = part(below(4))) => ({ to, words: words(to.length) }),
    toTexture: () => ({ from: part(below(UNCOPYABLE), ALIGNMENT + 2), to: texels() }),
    toBuffer: () => ({ from: texels(), to: part(below(4), ALIGNMENT + 2) }),
    across: (texture = below(2)) => ({ from: texels(texture), to: texels(1 - texture) }),
    render: () => ({
      to: { ...view(), layers: 1 },
      storage: random() < 0.6 && bound(below(4)),
      isBundled: random() < 0.5,
    }),
  };
  const commandOf = () => {
    if (random() < 0.03) return { kind: "mistake", name: pick(MISTAKES) };
    const kind = random() < 0.5 ? "compute" : pick(Object.keys(commands));
    return { kind, ...commands[kind]() };
  };

  const [operations, waiting] = [[], []];
  let encoded = 0;
  for (let left = 6 + below(12); left > 0; left--) {
    const kind = pick(["writeBuffer", "writeTexture", "encode", "encode", "encode", "submit", "submit"]);
    if (kind === "writeBuffer") {
      const to = part(below(4));
      operations.push({ kind, to, words: words(to.length) });
    } else if (kind === "writeTexture") operations.push({ kind, to: texels(), words: words(4) });
    else if (kind === "encode") {
      operations.push({ kind, commands: range(1 + below(4)).map(commandOf) });
      waiting.push(encoded++);
    } else {
      // Command buffers are submitted in any order. Some never are, and now and then one is submitted again.
      const indices = range(Math.min(waiting.length, 1 + below(3))).flatMap(() =>
        waiting.splice(below(waiting.length), 1),
      );
      if (indices.length === 0 && encoded > 0 && random() < 0.3) indices.push(below(encoded));
      operations.push({ kind, indices });
    }
  }
  return { buffers: range(4).map(() => words(WORDS)), operations };
}

/** Returns the dispatches that an app runs, with what their variables hold, and the words of its first three buffers. */
export function modelOf(app) {
  const buffers = app.buffers.map((words) => Uint32Array.from(words));
  const textures = range(2).map(() => range(2).map((mip) => new Uint32Array(sizeOf(mip)[0] * sizeOf(mip)[1] * 3)));
  /** Returns the live words of a range of a buffer, or of a view. */
  const wordsOf = ({ buffer, start, length, texture, mip, layer, layers }) => {
    if (texture === undefined) return buffers[buffer].subarray(start, start + length);
    const area = sizeOf(mip)[0] * sizeOf(mip)[1];
    return textures[texture][mip].subarray(layer * area, (layer + layers) * area);
  };
  /** Returns the two live rows of a copy of 2×2 texels, in a texture or in a buffer. */
  const rowsOf = ({ buffer, start, texture, mip, origin }) =>
    range(2).map((row) => {
      if (texture === undefined) return buffers[buffer].subarray(start + row * ALIGNMENT).subarray(0, 2);
      const [[width, height], [x, y, z]] = [sizeOf(mip), origin];
      return textures[texture][mip].subarray((z * height + y + row) * width + x).subarray(0, 2);
    });
  const copyRows = ({ from, to }) => {
    for (const [row, words] of rowsOf(from).entries()) rowsOf(to)[row].set(words);
  };

  const dispatches = [];
  const dispatch = ({ kernel, count, indirect, ...bindings }) => {
    const live = Object.entries(bindings).filter(([name]) => name !== "repeats");
    const { src, dst, k } = Object.fromEntries(live.map(([name, range]) => [name, wordsOf(range)]));
    const held = () => Object.fromEntries(live.map(([name, range]) => [name, [...wordsOf(range)]]));
    const [before, workgroups] = [held(), indirect ? [...wordsOf(indirect).subarray(0, 3)] : [count, 1, 1]];
    const valueAt = {
      mix: (i) => dst[i] * 3 + src[i % src.length] + k[0],
      twice: (i) => dst[i] * 3 + src[i % src.length] + k[0] * 2,
      count: (i) => (i === 0 ? src[0] % 4 : i < 3 ? 1 : dst[i]),
      paint: (i) => src[i % src.length] + i,
      gather: (i) => dst[i] + src[i % src.length],
    }[kernel];
    for (const i of range(Math.min(workgroups[0] * 16, dst.length))) dst[i] = valueAt(i);
    dispatches.push({ label: kernel, workgroups, before, after: held() });
  };
  const perform = {
    compute: ({ dispatches }) => dispatches.forEach(dispatch),
    copy: ({ from, to }) => wordsOf(to).set(wordsOf(from)),
    clear: ({ to }) => wordsOf(to).fill(0),
    upload: ({ to, words }) => wordsOf(to).set(words),
    toTexture: copyRows,
    toBuffer: copyRows,
    across: copyRows,
    render({ to, storage }) {
      wordsOf(to).fill(storage ? 5 : 4);
      if (storage) wordsOf(storage)[1] += 7;
    },
  };

  const [encoded, submitted] = [[], new Set()];
  for (const { kind, commands, indices, to, words } of app.operations) {
    if (kind === "encode") encoded.push(commands);
    else if (kind === "writeBuffer") wordsOf(to).set(words);
    else if (kind === "writeTexture")
      for (const [row, live] of rowsOf(to).entries()) live.set(words.slice(row * 2, row * 2 + 2));
    else {
      const all = indices.flatMap((index) => encoded[index]);
      const isValid = !indices.some((index) => submitted.has(index)) && !all.some(({ kind }) => kind === "mistake");
      for (const index of indices) submitted.add(index);
      if (isValid) for (const command of all) perform[command.kind](command);
    }
  }
  return { dispatches, words: buffers.slice(0, 3).flatMap((it) => [...it]) };
}
