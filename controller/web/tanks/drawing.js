// A tank seen from the side, with its product, its water and both thresholds.

import { setText, svg } from "../shell/dom.js";
import { number } from "../shell/i18n.js";

// One frame for every shape, so that neighbouring tanks share a scale and stand on one line.
const FRAME = { width: 228, height: 142, labels: 46 };
const LEAST_WATER = 2.5;
const BODIES = {
  horizontal: { height: 104, aspects: [1.3, 1.7], foot: 9 },
  upright: { height: 124, aspects: [0.65, 1.3], foot: 4 },
};
let drawings = 0;

function horizontalParts(width, height) {
  const head = height * 0.2;
  const saddle = (x) => `M${x - 9} ${height}l-4 8h26l-4 -8z`;
  return {
    inset: head * 0.4,
    shell: `M${head} 0H${width - head}a${head} ${height / 2} 0 0 1 0 ${height}H${head}a${head} ${height / 2} 0 0 1 0 ${-height}z`,
    fittings: `M${width / 2 - 11} 0v-6h-3v-3h28v3h-3v6z${saddle(width * 0.26)}${saddle(width * 0.74)}`,
  };
}

function uprightParts(width, height) {
  return {
    inset: 0,
    shell: `M0 0H${width}V${height}H0z`,
    fittings: `M-2 0L${width / 2} -10L${width + 2} 0zM-5 ${height}h${width + 10}v3H-5z`,
  };
}

export class Drawing {
  constructor({ shape, aspect, top_mm }) {
    const { height, aspects, foot } = BODIES[shape];
    const width = height * Math.min(Math.max(aspect, aspects[0]), aspects[1]);
    const { shell, fittings, inset } = (shape === "horizontal" ? horizontalParts : uprightParts)(
      width,
      height,
    );
    const corner = [(width + FRAME.labels - FRAME.width) / 2, height + foot - FRAME.height];
    const clip = `shell-${++drawings}`;
    const layer = (name) =>
      svg("rect", { class: name, x: -2, width: width + 4, height: height + 2, y: height + 2 });
    const threshold = (name, label, y) =>
      svg(
        "g",
        { class: `threshold ${name}` },
        svg("path", { d: `M${inset} 0H${width + 6}` }),
        svg("text", { x: width + 8, y }, label),
      );

    this.y = (level_mm) => height * (1 - Math.min(Math.max(level_mm / top_mm, 0), 1));
    this.height = height;
    this.planned = layer("planned");
    this.product = layer("product");
    this.water = layer("water");
    this.warn = threshold("warn", "H0.9", 8);
    this.trip = threshold("trip", "H0.95", 1);
    this.label = svg("text", { class: "percent", x: width / 2 });
    this.element = svg(
      "svg",
      {
        class: "drawing",
        viewBox: `${corner.join(" ")} ${FRAME.width} ${FRAME.height}`,
        "aria-hidden": "true",
      },
      svg("clipPath", { id: clip }, svg("path", { d: shell })),
      svg("path", { class: "fittings", d: fittings }),
      svg("path", { class: "inside", d: shell }),
      svg("g", { "clip-path": `url(#${clip})` }, this.planned, this.product, this.water),
      svg("path", { class: "shell", d: shell }),
      this.warn,
      this.trip,
      this.label,
    );
  }

  show(tank, activeKinds) {
    const known = tank.level_mm != null;
    this.#fill(this.product, tank.level_mm);
    // A few millimetres of water would be thinner than the outline.
    const waterY = Math.min(this.y(tank.water_level_mm), this.height - 1 - LEAST_WATER);
    this.water.setAttribute("y", known && tank.water_level_mm ? waterY : this.height + 2);
    for (const [mark, level_mm, kind] of [
      [this.warn, tank.warn_level_mm, "high"],
      [this.trip, tank.trip_level_mm, "high_high"],
    ]) {
      mark.setAttribute("transform", `translate(0 ${this.y(level_mm)})`);
      mark.classList.toggle("reached", activeKinds.includes(kind));
    }
    // In the product or above it, whichever has more room, so that the surface never strikes it through.
    const surface = known ? this.y(tank.level_mm) : 0;
    const ceiling = this.y(tank.warn_level_mm);
    this.label.setAttribute(
      "y",
      Math.round(surface < this.height * 0.58 ? (surface + this.height) / 2 : (ceiling + surface) / 2),
    );
    setText(this.label, tank.percent_full == null ? "?" : `${number(tank.percent_full)}\u00a0%`);
  }

  /** Show where a delivery would bring the level; `null` takes that away. */
  plan(level_mm) {
    this.#fill(this.planned, level_mm);
  }

  #fill(layer, level_mm) {
    layer.setAttribute("y", level_mm == null ? this.height + 2 : this.y(level_mm).toFixed(1));
  }
}
