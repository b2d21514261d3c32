// How each measured quantity is named and written.

import { FLAGS } from "/vocabulary.js";
import { _, NO_VALUE, number } from "./i18n.js";

export const QUANTITIES = {
  level_mm: { title: _("Level"), unit: _("mm"), decimals: 0 },
  mass_t: { title: _("Mass"), unit: _("t"), decimals: 3 },
  volume_m3: { title: _("Volume"), unit: _("m³"), decimals: 3 },
  density_kg_m3: { title: _("Density"), unit: _("kg/m³"), decimals: 1 },
  temperature_c: { title: _("Temperature"), unit: "°C", decimals: 1 },
  water_level_mm: { title: _("Water"), unit: _("mm"), decimals: 0 },
};

/** With its unit, or a dash. */
export function written(quantity, value, decimals = QUANTITIES[quantity].decimals) {
  return value == null ? NO_VALUE : `${number(value, decimals)}\u00a0${QUANTITIES[quantity].unit}`;
}

/** A tank's value, marked if it is an estimate. `value` is for a figure derived from that quantity. */
export function reading(tank, quantity, value = tank[quantity], decimals = undefined) {
  const estimated = value != null && tank.flags.some((flag) => FLAGS[flag].estimates.includes(quantity));
  return (estimated ? "≈\u00a0" : "") + written(quantity, value, decimals);
}
