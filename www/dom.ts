type Attributes = Record<string, string | number | boolean | undefined>;

/** Creates an HTML element with attributes and children. String children become text, never markup. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false) element.setAttribute(name, value === true ? "" : String(value));
  }
  element.append(...children);
  return element;
}

export function button(label: string, act: () => void, attributes: Attributes = {}): HTMLButtonElement {
  const element = h("button", { type: "button", ...attributes }, label);
  element.addEventListener("click", act);
  return element;
}

/** Returns whether an element may take a wheel event. On a page that scrolls, it needs the focus or the Ctrl key. */
export function isWheelFor(element: Element, event: WheelEvent): boolean {
  return event.ctrlKey || element.matches(":focus") || document.documentElement.scrollHeight <= innerHeight;
}

const sheets = new Map<string, CSSStyleSheet>();

/** Adds CSS to a shadow root as a constructed sheet, which a content security policy cannot block like a `<style>`. */
export function adoptStyles(root: ShadowRoot, css: string): void {
  let sheet = sheets.get(css);
  if (!sheet) {
    sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    sheets.set(css, sheet);
  }
  if (!root.adoptedStyleSheets.includes(sheet)) root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
}
