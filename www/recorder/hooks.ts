/** Wraps the methods of WebGPU's classes, so that the recorder sees the app's calls and not its own. */

/** WebGPU's classes, by their names without `GPU`. */
interface Classes {
  Adapter: GPUAdapter;
  Buffer: GPUBuffer;
  CanvasContext: GPUCanvasContext;
  CommandEncoder: GPUCommandEncoder;
  ComputePassEncoder: GPUComputePassEncoder;
  ComputePipeline: GPUComputePipeline;
  Device: GPUDevice;
  Queue: GPUQueue;
  RenderBundleEncoder: GPURenderBundleEncoder;
  RenderPassEncoder: GPURenderPassEncoder;
  RenderPipeline: GPURenderPipeline;
  Texture: GPUTexture;
}

export type ClassName = keyof Classes;
export type Method = (this: unknown, ...args: unknown[]) => unknown;
type Prototype = Record<string, Method>;
type ArgumentsOf<Member> = Member extends (...args: infer Arguments) => unknown ? Arguments : never;
type ResultOf<Member> = Member extends (...args: never[]) => infer Result ? Result : never;

/** The members of a descriptor that hold a list or another descriptor, and that an app may change after a call. */
const NESTED = /(Attachments?|Layouts)$|^(timestampWrites|clearValue|origin|entries|compute|fragment|constants)$/;

let isOwnWork = false;

/** Runs `work` with every hook switched off. */
export function unseen<T>(work: () => T): T {
  isOwnWork = true;
  try {
    return work();
  } finally {
    isOwnWork = false;
  }
}

/** Calls `use` with a class's prototype. In Node that waits until the app makes the class a global. */
export function withPrototype(name: ClassName, use: (prototype: Prototype) => void): void {
  const key = `GPU${name}`;
  const known = Reflect.get(globalThis, key);
  if (known) use(known.prototype);
  else if (!("location" in globalThis)) {
    const earlier = Object.getOwnPropertyDescriptor(globalThis, key)?.set;
    const set = (value: { prototype: Prototype }): void => {
      Object.defineProperty(globalThis, key, { value, writable: true });
      earlier?.(value);
      use(value.prototype);
    };
    Object.defineProperty(globalThis, key, { configurable: true, set });
  }
}

/** Has `replacement` answer the app's calls of a method. It gets the call that was replaced as `proceed`. */
export function around<Name extends ClassName, Key extends keyof Classes[Name] & string>(
  name: Name,
  method: Key,
  replacement: (
    self: Classes[Name],
    proceed: (...args: ArgumentsOf<Classes[Name][Key]>) => ResultOf<Classes[Name][Key]>,
    ...args: ArgumentsOf<Classes[Name][Key]>
  ) => ResultOf<Classes[Name][Key]>,
): void {
  withPrototype(name, (prototype) => {
    const original = prototype[method];
    if (!original) return;
    prototype[method] = function (...args) {
      const proceed = (...given: unknown[]): never => original.apply(this, given) as never;
      return isOwnWork ? proceed(...args) : replacement(this as never, proceed, ...(args as never));
    };
  });
}

/** Has `replacement` answer reads of a member of a buffer or a texture. It gets WebGPU's own answer. */
export function aroundGetter<Name extends "Buffer" | "Texture", Key extends keyof Classes[Name]>(
  name: Name,
  member: Key,
  replacement: (self: Classes[Name], value: Classes[Name][Key]) => unknown,
): void {
  withPrototype(name, (prototype) => {
    const original = Object.getOwnPropertyDescriptor(prototype, member)?.get;
    Object.defineProperty(prototype, member, {
      get() {
        return replacement(this, original?.call(this));
      },
    });
  });
}

/** Calls `listener` after each of the app's calls of a method, unless that threw. It gets copies of the arguments. */
export function after<Name extends ClassName, Key extends keyof Classes[Name] & string>(
  name: Name,
  method: Key,
  listener: (
    result: ResultOf<Classes[Name][Key]>,
    self: Classes[Name],
    ...args: ArgumentsOf<Classes[Name][Key]>
  ) => void,
): void {
  around(name, method, (self, proceed, ...args) => {
    const copies = args.map(copied) as typeof args;
    const result = proceed(...copies);
    listener(result, self, ...copies);
    return result;
  });
}

/**
 * Copies an argument, since apps reuse their descriptors and an iterator can be read only once. WebGPU's objects and
 * raw bytes are not copied.
 */
export function copied<T>(value: T): T {
  if (typeof value !== "object" || !value || ArrayBuffer.isView(value)) return value;
  if (Symbol.iterator in value) return [...(value as Iterable<unknown>)].map(copied) as T;
  if (Symbol.toStringTag in value) return value;
  const copy: Record<string, unknown> = {};
  // WebGPU reads inherited members and getters too, which spreading would miss.
  let owner: object = value;
  do {
    for (const key of Object.getOwnPropertyNames(owner)) {
      const member = (value as typeof copy)[key];
      copy[key] = typeof member === "object" && NESTED.test(key) ? copiedWhole(member) : member;
    }
    owner = Object.getPrototypeOf(owner);
  } while (owner && Object.getPrototypeOf(owner));
  return copy as T;
}

/** Copies a value as `copied` does, and a typed array too. It is for a short list of numbers, such as a colour. */
export function copiedWhole(value: unknown): unknown {
  return ArrayBuffer.isView(value) ? [...(value as Uint8Array)] : copied(value);
}
