"""The name and unit of every number in a job or a result, for forms, steps and journals alike.

Saved calculations name these keys, so none may be renamed or removed.
"""

from typing import NamedTuple

from calc.message import Message, say


class Quantity(NamedTuple):
    title: Message
    decimals: int


RESULTS = {
    "level_mm": Quantity(say("Level H, mm"), 1),
    "temperature_c": Quantity(say("Temperature T, °C"), 2),
    "density_kg_m3": Quantity(say("Density ρ, kg/m³"), 2),
    "density_15_kg_m3": Quantity(say("Density ρ₁₅, kg/m³"), 2),
    "density_20_kg_m3": Quantity(say("Density ρ₂₀, kg/m³"), 2),
    "to_density_kg_m3": Quantity(say("Density at the wanted conditions, kg/m³"), 2),
    "volume_m3": Quantity(say("Volume V, m³"), 3),
    "volume_15_m3": Quantity(say("Volume V₁₅, m³"), 3),
    "volume_20_m3": Quantity(say("Volume V₂₀, m³"), 3),
    "volume_error_pct": Quantity(say("Volume error δV, ±%"), 2),
    "change_t": Quantity(say("Change of stock, t"), 3),
    "mass_t": Quantity(say("Mass m, t"), 3),
    "mass_error_pct": Quantity(say("Mass error δm, ±%"), 2),
    "limit_pct": Quantity(say("Allowed mass error, ±%"), 2),
    "net_mass_t": Quantity(say("Net mass mн, t"), 3),
    "net_mass_error_pct": Quantity(say("Net mass error δmн, ±%"), 2),
    "net_limit_pct": Quantity(say("Allowed net mass error, ±%"), 2),
    "difference_mm": Quantity(say("Rod less tape ΔH, mm"), 1),
    "live_level_mm": Quantity(say("Gauge's level, mm"), 1),
    "live_mass_t": Quantity(say("Gauge's mass, t"), 3),
    "live_mass_error_pct": Quantity(say("Gauge's mass error, ±%"), 2),
    "difference_t": Quantity(say("By hand less the gauge, t"), 3),
    "allowed_difference_t": Quantity(say("Difference that the two limits allow, ±t"), 3),
    "limit_mm": Quantity(say("Allowed difference, ±mm"), 1),
}
"""These are keys of the result too; the rest stand only among its steps."""

QUANTITIES = RESULTS | {
    # Density.
    "reading_kg_m3": Quantity(say("Hydrometer reading, kg/m³"), 2),
    "meniscus_kg_m3": Quantity(say("Meniscus correction, kg/m³"), 2),
    "glass_factor": Quantity(say("Glass correction K"), 6),
    "lab_density_kg_m3": Quantity(say("Laboratory density, kg/m³"), 2),
    "lab_temperature_c": Quantity(say("Laboratory temperature, °C"), 2),
    "line_density_kg_m3": Quantity(say("Density at the densitometer, kg/m³"), 2),
    "density_temperature_c": Quantity(say("Temperature at the densitometer, °C"), 2),
    "density_pressure_mpa": Quantity(say("Pressure at the densitometer, MPa"), 3),
    "sounded_density_kg_m3": Quantity(say("Portable densitometer's reading, kg/m³"), 2),
    "spot_density_kg_m3": Quantity(say("Density at one level, kg/m³"), 2),
    "spot_temperature_c": Quantity(say("Temperature at one level, °C"), 2),
    "pressure_mpa": Quantity(say("Gauge pressure P, MPa"), 3),
    "to_temperature_c": Quantity(say("Wanted temperature, °C"), 2),
    "to_pressure_mpa": Quantity(say("Wanted gauge pressure, MPa"), 3),
    "expansion_15_per_c": Quantity(say("Expansion coefficient β₁₅, 1/°C"), 7),
    "mean_expansion_per_c": Quantity(say("Expansion coefficient β at the mean temperature, 1/°C"), 7),
    "compressibility_per_mpa": Quantity(say("Compressibility γ, 1/MPa"), 7),
    "simplified_factor": Quantity(say("Simplified density correction"), 6),
    # Level.
    "pressure_mbar": Quantity(say("Hydrostatic pressure P, mbar"), 3),
    "vapour_pressure_mbar": Quantity(say("Pressure above the liquid, mbar"), 3),
    "pressure_pa": Quantity(say("Hydrostatic pressure P, Pa"), 1),
    "pressure_slope": Quantity(say("Sensor slope Kдд"), 5),
    "mount_offset_mm": Quantity(say("Sensor height Hуст, mm"), 1),
    "gravity_m_s2": Quantity(say("Gravity g, m/s²"), 4),
    "water_level_mm": Quantity(say("Water level Hв, mm"), 1),
    "base_height_mm": Quantity(say("Certified base height Hб, mm"), 0),
    "measured_base_height_mm": Quantity(say("Measured base height, mm"), 0),
    "base_height_change_pct": Quantity(say("Change of base height, %"), 3),
    "gauge_offset_mm": Quantity(say("Gauge's reference distance G, mm"), 0),
    "repeat_mm": Quantity(say("One of the readings, mm"), 1),
    "ullage_mm": Quantity(say("Ullage Hг, mm"), 1),
    "tape_level_mm": Quantity(say("Mean level by tape, mm"), 1),
    "tape_error_mm": Quantity(say("Tape's tolerance ΔL, ±mm"), 2),
    # Volume and mass.
    "liquid_m3": Quantity(say("Liquid by the table V₀, m³"), 3),
    "water_m3": Quantity(say("Water by the table V₀в, m³"), 3),
    "capacity_m3": Quantity(say("Certified capacity, m³"), 3),
    "neck_m3": Quantity(say("Volume above the mark, m³"), 3),
    "capacity_factor": Quantity(say("Thermal correction of capacity"), 6),
    "area_m2": Quantity(say("Mean cross-section Sср, m²"), 4),
    "start_t": Quantity(say("Counter at the start, t"), 3),
    "end_t": Quantity(say("Counter at the end, t"), 3),
    "loaded_t": Quantity(say("Loaded, t"), 3),
    "empty_t": Quantity(say("Empty, t"), 3),
    "air_pressure_mmhg": Quantity(say("Air pressure, mm Hg"), 1),
    "air_density_kg_m3": Quantity(say("Air density, kg/m³"), 4),
    "buoyancy_factor": Quantity(say("Air buoyancy correction"), 6),
    "water_pct": Quantity(say("Water fraction Wв, %"), 3),
    "solids_pct": Quantity(say("Solids fraction Wмп, %"), 3),
    # Errors.
    "table_error_pct": Quantity(say("Table error δK, ±%"), 3),
    "capacity_error_pct": Quantity(say("Capacity error δVт, ±%"), 3),
    "shape_factor": Quantity(say("Shape factor Kф"), 3),
    "water_shape_factor": Quantity(say("Shape factor at the water level Kфв"), 3),
    "level_error_mm": Quantity(say("Level error ΔH, ±mm"), 1),
    "water_level_error_mm": Quantity(say("Water level error, if it differs, ±mm"), 1),
    "level_error_pct": Quantity(say("Level error δH, ±%"), 3),
    "level_term_pct": Quantity(say("Level term Kф·δH, ±%"), 3),
    "density_error_kg_m3": Quantity(say("Density error Δρ, ±kg/m³"), 2),
    "density_error_pct": Quantity(say("Density error δρ, ±%"), 3),
    "pressure_error_pct": Quantity(say("Pressure error δP, ±%"), 3),
    "temperature_error_c": Quantity(say("Temperature error ΔT, ±°C"), 2),
    "expansion_per_c": Quantity(say("Expansion coefficient β for errors, 1/°C"), 5),
    "thermal_pct": Quantity(say("Thermometer term β·10²·ΔT, ±%"), 3),
    "temperature_term_pct": Quantity(say("Term of both temperatures, ±%"), 3),
    "temperature_ratio": Quantity(say("Coefficient G"), 4),
    "liquid_term_pct": Quantity(say("Liquid term a, ±%"), 3),
    "water_term_pct": Quantity(say("Water term c, ±%"), 3),
    "water_share": Quantity(say("Share of water φ"), 4),
    "sample_term_pct": Quantity(say("Sample term d, ±%"), 3),
    "processing_error_pct": Quantity(say("Processing error δN, ±%"), 3),
    "loaded_error_t": Quantity(say("Scale error when loaded, ±t"), 3),
    "empty_error_t": Quantity(say("Scale error when empty, ±t"), 3),
    "water_error_pct": Quantity(say("Error of the water fraction ΔWв, ±%"), 3),
    "solids_error_pct": Quantity(say("Error of the solids fraction ΔWмп, ±%"), 3),
    # Conditions.
    "air_temperature_c": Quantity(say("Air temperature, °C"), 1),
    "lab_pressure_kpa": Quantity(say("Air pressure in the laboratory, kPa"), 1),
    "lab_humidity_pct": Quantity(say("Humidity in the laboratory, %"), 0),
    "settling_h": Quantity(say("Settling time, h"), 1),
    "accuracy_class": Quantity(say("Scale's accuracy class"), 1),
}
