// The zone, dragged on the live picture. The picture runs only while it is in sight.

import { byId } from "../shared/common.js";
import { Picture } from "../shared/picture.js";

// Per cent of the picture. A shorter drag is a tap.
const LEAST_DRAG = 3;

// Gives the function that keeps the picture going.
export function offerZone(field) {
  const [area, picture] = [byId("zone-area"), new Picture()];
  let from = null;

  function draw() {
    const [left, top, right, bottom] = field.read();
    byId("zone-box").style.inset = `${top}% ${100 - right}% ${100 - bottom}% ${left}%`;
  }

  function place({ clientX, clientY }) {
    const { x, y, width, height } = area.getBoundingClientRect();
    return [(clientX - x) / width, (clientY - y) / height].map((share) => Math.round(100 * Math.min(Math.max(share, 0), 1)));
  }

  area.addEventListener("pointerdown", (event) => {
    from = place(event);
    area.setPointerCapture(event.pointerId);
  });
  area.addEventListener("pointermove", (event) => {
    if (!area.hasPointerCapture(event.pointerId)) return;
    const [[x0, y0], [x1, y1]] = [from, place(event)];
    if (Math.hypot(x1 - x0, y1 - y0) < LEAST_DRAG) return;
    field.write([Math.min(x0, x1), Math.min(y0, y1), Math.max(x0, x1), Math.max(y0, y1)]);
  });
  field.node.addEventListener("input", draw);
  field.node.firstChild.after(byId("zone"));
  byId("zone").hidden = false;
  draw();

  const keepUp = () => (field.node.closest("details").open && !document.hidden ? picture.play() : picture.stop("Waiting for the picture"));
  field.node.closest("details").addEventListener("toggle", keepUp);
  return keepUp;
}
