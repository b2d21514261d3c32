// How each measured quantity is named and written.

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

// For each flag that makes an estimate, the quantities that are then not live readings.
const FROM_LEVEL = ["mass_t", "volume_m3"];
const ESTIMATED_BY = {
  below_range: [...FROM_LEVEL, "level_mm", "density_kg_m3", "temperature_c"],
  density_lost: [...FROM_LEVEL, "level_mm", "density_kg_m3", "temperature_c"],
  water_lost: [...FROM_LEVEL, "water_level_mm"],
  water_deep: [...FROM_LEVEL, "water_level_mm", "level_mm"],
  water_below_table: FROM_LEVEL,
  above_range: ["level_mm"],
};

/** A tank's value, marked if it is an estimate. `value` is for a figure derived from that quantity. */
export function reading(tank, quantity, value = tank[quantity], decimals = undefined) {
  const estimated = value != null && tank.flags.some((flag) => ESTIMATED_BY[flag]?.includes(quantity));
  return (estimated ? "≈\u00a0" : "") + written(quantity, value, decimals);
}

/** For each flag, a word or two, and what it means for the figures. */
export const FLAGS = {
  starting: [_("Starting"), _("The sensors have not all been read yet.")],
  pressure_lost: [
    _("No pressure"),
    _("The pressure sensor gives no valid reading, so level, volume and mass are unknown."),
  ],
  above_range: [
    _("Above range"),
    _("The level is above the table or the sensor's range. It counts as H0.95."),
  ],
  below_range: [
    _("Below range"),
    _("The level is under the measuring range, where the densitometer may be dry."),
  ],
  density_lost: [
    _("No density"),
    _("The densitometer gives no valid reading. The figures use the last good density."),
  ],
  density_low: [_("Low density"), _("The density is under the least for this tank. Check the product.")],
  water_lost: [
    _("No water level"),
    _("The water sensor gives no valid reading. The figures use the last water level."),
  ],
  water_deep: [_("Deep water"), _("The water is beyond its sensor or above the pressure sensor. Drain it.")],
  water_below_table: [
    _("Water not counted"),
    _("The table starts above the water, so the water is not taken off."),
  ],
  outside_method: [
    _("Outside the method"),
    _("A value or the error limit is outside what the method allows."),
  ],
  check_due: [_("Check due"), _("The table has expired, or a check has failed or is overdue.")],
};
