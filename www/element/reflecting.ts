/** Defines the attributes of `<texel-pad>`, and the properties that mirror them. */

/** The element's base class. A server has no `HTMLElement`, so `Object` stands in to let the module be imported. */
const Base: typeof HTMLElement = globalThis.HTMLElement ?? Object;

const ATTRIBUTES = {
  src: "text",
  poster: "text",
  loading: "text",
  dialect: "text",
  toy: "text",
  width: "number",
  height: "number",
  "pixel-ratio": "number",
  paused: "flag",
  editable: "flag",
  inspector: "flag",
  "no-controls": "flag",
  transparent: "flag",
  "core-only": "flag",
} as const;

export type AttributeName = keyof typeof ATTRIBUTES;

const propertyOf = (attribute: string): string =>
  attribute.replace(/-(.)/, (_, letter: string) => letter.toUpperCase());

export class ReflectingElement extends Base {
  static readonly observedAttributes: string[] = Object.keys(ATTRIBUTES);

  /** The URL of the shader. */
  declare src: string;
  /** The URL of an image to show until the first frame, and where WebGPU is missing. */
  declare poster: string;
  /** When the shader loads: at once if `"eager"`, and by default when the element is near the viewport. */
  declare loading: string;
  /** The shader's dialect, `"wgsl"` or `"compute.toys"`. By default it is detected from the source. */
  declare dialect: string;
  /** The URL of the JSON settings that go with a compute.toys shader. */
  declare toy: string;
  /** The width of the shader's resolution, in texels. */
  declare width: number | undefined;
  /** The height of the shader's resolution, in texels. */
  declare height: number | undefined;
  /** The number of texels per CSS pixel, when the resolution follows the element's size. */
  declare pixelRatio: number | undefined;
  /** Whether the shader's animation is paused. */
  declare paused: boolean;
  /** Whether to show a code editor, which recompiles the shader as you type. */
  declare editable: boolean;
  /** Whether to show the inspector, which displays every texture and buffer down to single values. */
  declare inspector: boolean;
  /** Whether to hide the parameter controls and the play button. */
  declare noControls: boolean;
  /** Whether the page shows through where the picture's alpha is below 1. */
  declare transparent: boolean;
  /** Whether to refuse a shader that needs optional WebGPU features or limits above the defaults. */
  declare coreOnly: boolean;

  /** Sets again any property that was assigned before the element was upgraded, since it hides the accessor. */
  protected adoptEarlyProperties(others: string[]): void {
    for (const name of [...ReflectingElement.observedAttributes.map(propertyOf), ...others]) {
      if (!Object.hasOwn(this, name)) continue;
      const value: unknown = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
  }
}

for (const [attribute, kind] of Object.entries(ATTRIBUTES)) {
  Object.defineProperty(ReflectingElement.prototype, propertyOf(attribute), {
    get(this: HTMLElement): string | number | boolean | undefined {
      const text = this.getAttribute(attribute);
      if (kind !== "number") return kind === "flag" ? text !== null : (text ?? "");
      const number = text?.includes("%") ? 0 : Number.parseFloat(text ?? "");
      return number > 0 && Number.isFinite(number) ? number : undefined;
    },
    set(this: HTMLElement, value: unknown): void {
      // An empty string turns a boolean attribute on, since frameworks pass that for an attribute with no value.
      if (kind === "flag") this.toggleAttribute(attribute, value === "" || Boolean(value));
      else if (value === undefined || value === null) this.removeAttribute(attribute);
      else this.setAttribute(attribute, String(value));
    },
  });
}
