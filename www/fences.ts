/** Turns the code blocks that are marked as live on a documentation page into running `<texel-pad>` elements. */

import { h } from "./dom.js";
import { TexelPad } from "./element/texel-pad.js";
import { attributesIn, ENTRY_ATTRIBUTE, MARKER_LINE } from "./markers.js";

const MARKER_CLASS = /(^|[\s,])live($|[\s,])/;
/** `WRAPPER` matches the classes of highlighters' wrapper elements, and `NOT_CODE` extras such as line numbers. */
const WRAPPER = /highlight|hilite|language-|code-?block|expressive-code|sourceCode|^frame\b|^code$/i;
const NOT_CODE = "button, .buttons, .linenos, .lineno, .ln, .line-number, .gutter, [aria-hidden=true]";

interface Fence {
  text: string | null;
  /** The pad made for this code block, if the page's author marked the block to be run. */
  pad?: TexelPad;
  /** The code block's outermost element, if it was hidden because the pad's editor replaces it. */
  hidden?: HTMLElement;
}

const fences = new Map<HTMLPreElement, Fence>();
/** The source that each pad was made with, to tell whether the pad still matches its code block. */
const sources = new WeakMap<Element, string>();
let observer: MutationObserver | undefined;

/**
 * Puts a `<texel-pad>` above every code block that is marked as live, at once and whenever the page changes.
 * @param defaults Attributes for every such element, as in HTML: `"editable width=320"`.
 */
export function runFences(defaults = ""): void {
  if (!globalThis.document) return;
  let isScheduled = false;
  observer?.disconnect();
  observer = new MutationObserver(() => {
    if (isScheduled) return;
    isScheduled = true;
    requestAnimationFrame(() => {
      isScheduled = false;
      scan(defaults);
    });
  });
  observer.observe(document, { subtree: true, childList: true, characterData: true });
  scan(defaults);
}

function scan(defaults: string): void {
  // Forget code blocks that were removed or changed, as a client-side router may do. A router may also restore a pad
  // from saved HTML. Such a copy belongs to no known block, and is removed below.
  for (const [pre, { text, hidden }] of fences) {
    if (pre.isConnected && pre.textContent === text) continue;
    if (hidden) hidden.style.display = "";
    fences.delete(pre);
  }
  for (const pre of document.querySelectorAll<HTMLPreElement>("pre:not(texel-pad *, pre *)")) {
    if (!fences.has(pre)) fences.set(pre, { text: pre.textContent, ...addPad(pre, defaults) });
  }
  const inUse = new Set<Element | undefined>([...fences.values()].map(({ pad }) => pad));
  for (const pad of document.querySelectorAll("texel-pad[data-fence]")) if (!inUse.has(pad)) pad.remove();
}

/** Puts a pad above a code block that is marked as live. Returns `undefined` for any other block. */
function addPad(pre: HTMLPreElement, defaults: string): Omit<Fence, "text"> | undefined {
  const text = pre.textContent ?? "";
  if (!ENTRY_ATTRIBUTE.test(text) && !/texelpad.*src=/.test(text)) return undefined;
  const source = codeIn(pre, "").replaceAll("\u00a0", " ");
  const layers = wrappers(pre);
  const marker = MARKER_LINE.exec(source);
  const hasClass = [pre.querySelector("code"), ...layers].some((layer) => MARKER_CLASS.test(layer?.className ?? ""));
  if (!marker && !hasClass) return undefined;

  // Keep the existing pad if a framework replaced the block with an identical one, as Docusaurus does after loading.
  const block = layers.at(-1) ?? pre;
  const above = block.previousElementSibling;
  const isKept = above instanceof TexelPad && sources.get(above) === source;
  const pad = isKept ? above : makePad(source, `${defaults} ${marker?.[1] ?? ""}`);
  if (!isKept) block.before(pad);
  // Hide the code block only if the pad has an editor. Otherwise it stays, with the site's own highlighting.
  if (!pad.editable) return { pad };
  block.style.display = "none";
  return { pad, hidden: block };
}

function makePad(source: string, attributes: string): TexelPad {
  const pad = h("texel-pad", { "data-fence": true });
  for (const [name, value] of attributesIn(attributes)) {
    if (!TexelPad.observedAttributes.includes(name)) console.warn(`texelpad: a pad has no attribute "${name}".`);
    else if (value === "false") pad.removeAttribute(name);
    else pad.setAttribute(name, value);
  }
  pad.append(pad.editable ? h("pre", {}, h("code", {}, source)) : h("script", { type: "text/wgsl" }, source));
  sources.set(pad, source);
  return pad;
}

/** Returns the `<pre>` and the highlighter's wrapper elements around it, from the inside out. */
function wrappers(pre: HTMLElement): HTMLElement[] {
  const layers = [pre];
  for (let outer = pre.parentElement; outer; outer = outer.parentElement) {
    if (WRAPPER.test(outer.className) && !outer.querySelector("p, h1, h2, h3")) layers.push(outer);
    else if (!outer.matches("td, tr, tbody, td > div")) break;
  }
  return layers;
}

/** Adds a node's code to `text`. A highlighter may end its lines with a `<br>`, or make each a `<div>`. */
function codeIn(node: Node, text: string): string {
  if (node instanceof Text) return text + node.data;
  if (!(node instanceof Element) || node.matches(NOT_CODE)) return text;
  const all = [...node.childNodes].reduce((before, child) => codeIn(child, before), text);
  return node.matches("br") || (node.matches("div") && !all.endsWith("\n")) ? `${all}\n` : all;
}
