// Round places for the marks on an axis.

import { localParts, when } from "../shell/i18n.js";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const DAY_MS = 24 * HOUR_MS;
const TIME_STEPS_MS = [1, 2, 5, 10, 15, 30]
  .map((n) => n * MINUTE_MS)
  .concat([1, 2, 3, 6, 12, 24, 48, 120, 240].map((n) => n * HOUR_MS));

/** At most `most` values at a step of 1, 2 or 5 times a power of ten, and the decimals that they need. */
export function valueTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  const values = Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
  return { values, decimals: Math.max(0, -Math.floor(Math.log10(step) + 1e-9)) };
}

/** `[time, label]` at round times of the site's own clock. */
export function timeTicks(from, to, most) {
  const step = TIME_STEPS_MS.find((size) => (to - from) / size <= most);
  const ticks = [];
  for (
    let local = Math.ceil(toLocal(from) / (step ?? DAY_MS)) * (step ?? DAY_MS);
    local <= toLocal(to);
    local += step ?? DAY_MS
  ) {
    const date = new Date(local);
    const everyMonths = [1, 2, 3, 6].find((months) => (to - from) / (months * 30 * DAY_MS) <= most) ?? 12;
    if (!step && (date.getUTCDate() !== 1 || date.getUTCMonth() % everyMonths)) continue;
    const time = local - (toLocal(local) - local);
    ticks.push([time, step ? when(time, local % DAY_MS ? "minute" : "day") : when(time, "month")]);
  }
  return ticks;
}

/** The site's wall clock at an instant, as if it were UTC. */
function toLocal(time) {
  const { year, month, day, hour, minute, second } = localParts(time);
  return Date.UTC(year, month - 1, day, hour, minute, second);
}
