/** Tracks whether an element is near the viewport, and whether it is visible. */

const NEAR = "300px";

export class Presence {
  isNear = false;
  #isOnScreen = false;
  #onChange: () => void;
  #observers: [IntersectionObserver | ResizeObserver, Element][];

  /** `onChange` is called when the pad's nearness or visibility changes, and when `picture` is resized. */
  constructor(pad: Element, picture: Element, onChange: () => void) {
    const observer = (rootMargin: string, set: (intersects: boolean) => void): IntersectionObserver =>
      new IntersectionObserver(
        (entries) => {
          set(entries.at(-1)?.isIntersecting ?? false);
          onChange();
        },
        { rootMargin },
      );
    this.#onChange = onChange;
    this.#observers = [
      [observer(NEAR, (intersects) => (this.isNear = intersects)), pad],
      [observer("0px", (intersects) => (this.#isOnScreen = intersects)), pad],
      [new ResizeObserver(onChange), picture],
    ];
  }

  get isVisible(): boolean {
    return this.#isOnScreen && !document.hidden;
  }

  connect(): void {
    for (const [observer, element] of this.#observers) observer.observe(element);
    document.addEventListener("visibilitychange", this.#onChange);
    // Listen for window resizes too, because zooming changes the pixel ratio without always resizing the element.
    addEventListener("resize", this.#onChange);
  }

  disconnect(): void {
    for (const [observer] of this.#observers) observer.disconnect();
    document.removeEventListener("visibilitychange", this.#onChange);
    removeEventListener("resize", this.#onChange);
    this.isNear = this.#isOnScreen = false;
  }
}
