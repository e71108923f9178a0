/** The attributes of `<texel-pad>`, and the properties that mirror them. */

/** On a server there is no `HTMLElement`, and the class is only ever declared. */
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
  /** `"eager"` loads at once. By default a pad waits until it is near the viewport. */
  declare loading: string;
  /** `"wgsl"` or `"compute.toys"`. By default it is told from the source. */
  declare dialect: string;
  /** The URL of the JSON that goes with a compute.toys shader. */
  declare toy: string;
  /** Of the resolution. */
  declare width: number | undefined;
  /** Of the resolution. */
  declare height: number | undefined;
  /** Texels for each CSS pixel, where the resolution is the element's size. */
  declare pixelRatio: number | undefined;
  /** Whether time is stopped. */
  declare paused: boolean;
  /** Shows an editor, which recompiles as you type. */
  declare editable: boolean;
  /** Shows every texture and buffer, down to single values. */
  declare inspector: boolean;
  /** Hides the controls. */
  declare noControls: boolean;
  /** Lets the page show through where the picture's alpha is below 1. */
  declare transparent: boolean;
  /** Refuses what a device with no optional features and no raised limits would. */
  declare coreOnly: boolean;

  /** A property that was set before the element was defined hides the accessor of that name. */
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
      // Frameworks pass an empty string for an attribute that has no value.
      if (kind === "flag") this.toggleAttribute(attribute, value === "" || Boolean(value));
      else if (value === undefined || value === null) this.removeAttribute(attribute);
      else this.setAttribute(attribute, String(value));
    },
  });
}
