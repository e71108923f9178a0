/** Forwards pointer, wheel and keyboard events from the canvas to the shader. */

import { isWheelFor } from "../dom.js";

export interface InputSink {
  /** Reports the pointer's position, from 0 to 1 across the picture, and the button that is held, if any. */
  point(x: number, y: number, button: number | undefined): void;
  turnWheel(isDown: boolean): void;
  press(keyCode: number, isDown: boolean): void;
}

/** Forwards the canvas's input events to `sink`, which returns `undefined` for input that the shader does not read. */
export function followInput(
  canvas: HTMLCanvasElement,
  sink: (kind: "pointer" | "wheel" | "keys") => InputSink | undefined,
): void {
  let pressed: number | undefined;
  let position: [number, number] = [0, 0];
  const onPointer = (event: PointerEvent): void => {
    if (!event.isPrimary) return;
    if (event.type === "pointerdown") {
      pressed = event.button;
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    } else if (event.type !== "pointermove") {
      pressed = undefined;
    }
    // Keep the last position on "pointercancel" (a touch that became a scroll), because that event has none.
    if (event.type !== "pointercancel") position = pointInPicture(canvas, event);
    sink("pointer")?.point(...position, pressed);
  };
  for (const type of ["pointerdown", "pointermove", "pointerup", "pointercancel"] as const)
    canvas.addEventListener(type, onPointer);

  const onWheel = (event: WheelEvent): void => {
    if (!sink("wheel") || event.deltaY === 0 || !isWheelFor(canvas, event)) return;
    event.preventDefault();
    sink("wheel")?.turnWheel(event.deltaY > 0);
  };
  canvas.addEventListener("wheel", onWheel, { passive: false });

  const held = new Set<number>();
  const press = (keyCode: number, isDown: boolean): void => {
    held[isDown ? "add" : "delete"](keyCode);
    sink("keys")?.press(keyCode, isDown);
  };
  canvas.addEventListener("keydown", (event) => {
    // Stop space and the arrow keys from scrolling the page while the shader reads the keyboard.
    if (sink("keys") && /^( |Arrow.*)$/.test(event.key)) event.preventDefault();
    press(event.keyCode, true);
  });
  canvas.addEventListener("keyup", (event) => press(event.keyCode, false));
  canvas.addEventListener("blur", () => {
    for (const keyCode of held) press(keyCode, false);
  });
}

/** Returns the mouse position from 0 to 1 across the picture, which is letterboxed in the canvas's box. */
export function pointInPicture(canvas: HTMLCanvasElement, { clientX, clientY }: MouseEvent): [number, number] {
  const box = canvas.getBoundingClientRect();
  const scale = Math.min(box.width / canvas.width, box.height / canvas.height) || 1;
  return [
    0.5 + (clientX - box.left - box.width / 2) / (canvas.width * scale),
    0.5 + (clientY - box.top - box.height / 2) / (canvas.height * scale),
  ];
}
