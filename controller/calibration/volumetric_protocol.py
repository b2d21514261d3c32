"""A filling on paper: the protocol of ГОСТ 8.346, annex Г, as amended."""

from collections.abc import Iterator

from calc.message import say
from config.protocols.volumetric import Dose, VolumetricProtocol
from controller.calibration.draft import Draft
from controller.calibration.protocol_parts import (
    Measured,
    as_written,
    caption,
    given,
    protocol_form,
    readings_table,
)
from controller.calibration.volumetric import liquid_of, outlet_height_mm, way_of
from controller.documents.model import Block, Cell, Document, Fields, Number, Table


def volumetric_protocol_form(protocol: VolumetricProtocol, draft: Draft) -> Document:
    tables = [
        *_tank(protocol),
        *_liquid(protocol),
        *_doses(protocol),
        *_levels(protocol),
        *_fittings(protocol),
    ]
    return protocol_form(protocol, draft, "Г", tables)


def _tank(protocol: VolumetricProtocol) -> Iterator[Block]:
    air = protocol.conditions
    yield caption("Г.2", say("Conditions of the measuring"))
    yield Table(
        [say("Air temperature, °C"), say("Gas in the air, mg/m³")],
        [[as_written(air.air_temperature_c), as_written(air.gas_mg_m3)]],
    )
    rows: list[Measured] = [
        ([say("Expansion of the cans βм, 1/°C")], given(protocol, "can_expansion_per_c")),
        ([say("Expansion of the tank βр, 1/°C")], protocol.tank_expansion_per_c),
        ([say("Inside diameter D, mm")], protocol.diameter_mm),
        ([say("Length of the shell L, mm")], protocol.length_mm),
        ([say("Depth of the neck t, mm")], given(protocol, "neck_depth_mm")),
    ]
    yield from readings_table("Г.3", say("Sizes of the tank"), [say("Measured size")], rows)


def _liquid(protocol: VolumetricProtocol) -> Iterator[Block]:
    """The first temperatures are those at the first sample, where the dose was of that kind."""
    first = next(index for index, dose in enumerate(protocol.doses) if dose.tank_temperature_c is not None)
    dose, liquid = protocol.doses[first], liquid_of(protocol)
    dose_c = Number(dose.temperature_c, 1)
    yield caption("Г.4", say("The calibration liquid at the start"))
    yield Fields(
        [
            (
                say("Calibration liquid"),
                say("water") if protocol.liquid == "water" else say("light oil product"),
            ),
            (say("Temperature in the tank, °C"), Number(dose.tank_temperature_c, 1)),
            (
                say("Temperature in the meter, °C")
                if dose.is_metered
                else say("Temperature in the cans, °C"),
                dose_c,
            ),
            (say("Compressibility γ, 1/MPa"), Number(liquid.compressibility_per_mpa, 6)),
            (say("Density ρ₀, kg/m³"), Number(liquid.product_density_kg_m3, 1)),
        ]
    )


def _doses(protocol: VolumetricProtocol) -> Iterator[Block]:
    def row(dose: Dose) -> list[Cell]:
        return [
            as_written(dose.level_mm),
            as_written(dose.measured_dm3) if dose.meter_reading is None else None,
            as_written(dose.meter_reading),
            Number(dose.temperature_c, 1),
            *map(as_written, (dose.tank_temperature_c, dose.pressure_mpa, dose.flow_dm3_min)),
            way_of(protocol, dose),
        ]

    headings = [
        say("Level, mm"),
        say("Dose as measured, dm³"),
        say("Meter's reading"),
        say("Temperature of the dose, °C"),
        say("Temperature in the tank, °C"),
        say("Pressure in the meter, MPa"),
        say("Flow Q, dm³/min"),
        say("Way of filling"),
    ]
    yield caption("Г.5", say("Readings during the filling"))
    if protocol.meter and protocol.meter.start_reading is not None:
        yield Fields([(say("Meter's reading at the start"), as_written(protocol.meter.start_reading))])
    yield Table(headings, list(map(row, protocol.doses)))


def _levels(protocol: VolumetricProtocol) -> Iterator[Block]:
    heights: list[Measured] = [
        ([say("before the filling")], protocol.base_height_mm),
        ([say("after the filling")], protocol.base_height_after_mm),
    ]
    yield from readings_table("Г.6", say("Base height Hб, mm"), [say("When or how")], heights)
    levels: list[Measured] = [
        ([say("by the tape")], protocol.tape_level_mm),
        ([say("by the level gauge")], protocol.doses[-1].level_mm),
    ]
    yield from readings_table("Г.7", say("Highest level, mm"), [say("When or how")], levels)


def _fittings(protocol: VolumetricProtocol) -> Iterator[Block]:
    if meter := protocol.meter:
        yield caption("Г.8", say("The liquid meter"))
        yield Fields(
            [
                (say("Pulses in a dm³, K"), as_written(given(meter, "pulses_per_dm3"))),
                (say("Dosing shift C, dm³"), as_written(given(meter, "dosing_shift_dm3"))),
                (say("Slip Пр, dm³"), None),
            ]
        )
    if outlet := protocol.outlet:
        pipe = say("with a gauge pipe") if protocol.gauge_pipe else say("with no gauge pipe")
        height_mm = (
            round(outlet_height_mm(protocol, outlet), 1) if outlet.height_mm is None else outlet.height_mm
        )
        yield from readings_table(
            "Г.9", say("Height of the dead cavity, mm"), [say("Dipped")], [([pipe], height_mm)]
        )
    distances: list[Measured] = [
        ([say("Draw pipe from the raised end lрт, mm")], outlet.from_raised_end_mm if outlet else None),
        ([say("Dip point from the raised end l₃, mm")], protocol.dip_from_raised_end_mm),
    ]
    yield from readings_table("Г.10", say("Other sizes of the tank"), [say("Measured size")], distances)
