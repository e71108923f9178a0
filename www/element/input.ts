/** Hands the pointer, the wheel and the keys from the canvas to the shader. */

import { isWheelFor } from "../dom.js";

export interface InputSink {
  /** `x` and `y` go from 0 to 1 across the picture. */
  point(x: number, y: number, button: number | undefined): void;
  turnWheel(isDown: boolean): void;
  press(keyCode: number, isDown: boolean): void;
}

/** `sink` gives nothing for a kind of input that the shader does not read. */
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
    // A touch that turns into a scroll is cancelled, with no position.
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
    // Space and the arrows would scroll the page.
    if (sink("keys") && /^( |Arrow.*)$/.test(event.key)) event.preventDefault();
    press(event.keyCode, true);
  });
  canvas.addEventListener("keyup", (event) => press(event.keyCode, false));
  canvas.addEventListener("blur", () => {
    for (const keyCode of held) press(keyCode, false);
  });
}

/** The picture is centred in the canvas's box, and keeps its shape. */
export function pointInPicture(canvas: HTMLCanvasElement, { clientX, clientY }: MouseEvent): [number, number] {
  const box = canvas.getBoundingClientRect();
  const scale = Math.min(box.width / canvas.width, box.height / canvas.height) || 1;
  return [
    0.5 + (clientX - box.left - box.width / 2) / (canvas.width * scale),
    0.5 + (clientY - box.top - box.height / 2) / (canvas.height * scale),
  ];
}
