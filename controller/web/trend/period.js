// The stretch of time that a trend shows. It follows the present until it is moved back.

export const HOUR_MS = 3_600_000;
const SHORTEST_MS = HOUR_MS / 12;
const LONGEST_MS = 5 * 366 * 24 * HOUR_MS;
const FURTHEST_BACK_MS = 50 * 366 * 24 * HOUR_MS;

export class Period {
  now = null;
  length = HOUR_MS;
  #end = null;

  get follows() {
    return this.#end === null;
  }

  get to() {
    return this.#end ?? this.now;
  }

  get from() {
    return this.to - this.length;
  }

  follow() {
    this.#end = null;
  }

  centreOn(time) {
    this.#end = time + this.length / 2;
    this.move(0, 0);
  }

  /** Brings the time at one share of the width to another share, and draws it `stretch` times as wide. */
  move(fromShare, toShare, stretch = 1) {
    const time = this.from + fromShare * this.length;
    this.length = Math.min(Math.max(this.length / stretch, SHORTEST_MS), LONGEST_MS);
    const end = Math.max(time + (1 - toShare) * this.length, this.now - FURTHEST_BACK_MS);
    this.#end = end >= this.now - this.length / 1000 ? null : end;
  }

  /** About the middle, or while it follows the present, about that. */
  zoom(stretch) {
    const share = this.follows ? 1 : 0.5;
    this.move(share, share, stretch);
  }
}
