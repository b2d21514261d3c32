// Fingers and the mouse on a chart: a tap reads it, a drag moves it, and a pinch or the wheel zooms it.
// A tap on the read-out puts it away.

// A gloved tap wanders by this much.
const TAP_PX = 10;
const WHEEL_PX_TO_DOUBLE = 400;

/**
 * `read(x)` gets `null` when there is nothing to read. `move(fromX, toX, stretch)` is to bring what lay at
 * `fromX` to `toX`, and to draw it `stretch` times as wide.
 */
export function followGestures(box, { read, move }) {
  const fingers = new Map();
  let dragging = false;
  const xOf = (event) => event.clientX - box.getBoundingClientRect().left;
  const grip = () => {
    const [first, second = first] = fingers.values();
    // Two fingers one above the other must not zoom without end.
    return { x: (first + second) / 2, spread: Math.max(Math.abs(first - second), 4 * TAP_PX) };
  };

  box.addEventListener("pointerdown", (event) => {
    if (event.target.closest("output")) return;
    box.setPointerCapture(event.pointerId);
    fingers.set(event.pointerId, xOf(event));
    dragging = fingers.size > 1;
  });
  box.addEventListener("pointermove", (event) => {
    if (!fingers.has(event.pointerId)) {
      if (event.pointerType === "mouse" && !event.target.closest("output")) read(xOf(event));
      return;
    }
    dragging ||= Math.abs(xOf(event) - fingers.get(event.pointerId)) > TAP_PX;
    if (!dragging) return;
    const before = grip();
    fingers.set(event.pointerId, xOf(event));
    const after = grip();
    move(before.x, after.x, after.spread / before.spread);
  });
  for (const type of ["pointerup", "pointercancel"])
    box.addEventListener(type, (event) => fingers.delete(event.pointerId));
  // Not on lifting the finger, or the same tap would press whatever the read-out then puts under it.
  box.addEventListener("click", (event) => {
    if (event.target.closest("output")) read(null);
    else if (!dragging) read(xOf(event));
  });
  box.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && read(null));
  box.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      move(xOf(event), xOf(event) - event.deltaX, 2 ** (-event.deltaY / WHEEL_PX_TO_DOUBLE));
    },
    { passive: false },
  );
}
