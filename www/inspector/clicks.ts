const MOST_PIXELS_MOVED = 4;

/** Calls `act` on a click, but not after a drag, for which the browser fires "click" too. */
export function onClickInPlace(element: HTMLElement, act: (event: MouseEvent) => void, signal?: AbortSignal): void {
  const options = signal ? { signal } : {};
  let pressed: MouseEvent | undefined;
  element.addEventListener("pointerdown", (event) => (pressed = event), options);
  const onClick = (event: MouseEvent): void => {
    const { clientX, clientY } = pressed ?? event;
    if (Math.hypot(event.clientX - clientX, event.clientY - clientY) <= MOST_PIXELS_MOVED) act(event);
  };
  element.addEventListener("click", onClick, options);
}
