"""A protocol of the volumetric method (ГОСТ 8.346, annex Г), and the conditions that it must meet."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from calc.calibration.doses import STEEL_EXPANSION_PER_C, mean_can_temperature_c
from calc.gost_8786 import BASE_HEIGHT_TOLERANCE_PCT
from calc.message import Message, RefusedError, say
from config.document import Section
from config.protocols.readings import (
    BaseHeight,
    Diameter,
    Distance,
    Gas,
    Height,
    Mistakes,
    NeckDepth,
    Particulars,
    ShellLength,
    Verification,
    either,
    goes_with,
    needed_for,
    repeated,
)

MOST_DOSES = 5000
LEAST_DOSES = 3
# The widest ranges of 5.3.5.1, which its notes allow only to a calibration rig and to diesel fuel.
LIQUID_RANGE_C = (2, 35)
AIR_RANGE_C = (-15, 35)
# A level gauge of ±1 mm that is further than this from the tape has slipped, or was misread.
MOST_GAUGE_OFFSET_MM = 100

Volume = Annotated[float, Field(ge=0, le=100_000)]
Flow = Annotated[float, Field(gt=0, le=100_000)]
Expansion = Annotated[float, Field(ge=0, le=1e-4)]
MeterReading = Annotated[float, Field(ge=0, le=1e12)]


class Can(Section):
    """The fillings of one size of can that went into a dose."""

    volume_dm3: Annotated[Volume, Field(gt=0)]
    count: Annotated[int, Field(ge=1, le=1000)] = 1
    temperature_c: float


class Dose(Section):
    """A row of form Г.5. The level and the meter are read after the dose."""

    level_mm: Height
    volume_dm3: Volume | None = None
    meter_reading: MeterReading | None = None
    cans: Annotated[tuple[Can, ...], Field(min_length=1, max_length=20)] = ()
    dose_temperature_c: float | None = None
    tank_temperature_c: float | None = None
    pressure_mpa: Annotated[float, Field(ge=0, le=6.3)] | None = None
    flow_dm3_min: Flow | None = None

    @property
    def is_metered(self) -> bool:
        return self.meter_reading is not None or self.pressure_mpa is not None

    @property
    def measured_dm3(self) -> float:
        return self.volume_dm3 or sum(can.count * can.volume_dm3 for can in self.cans)

    @property
    def temperature_c(self) -> float:
        if self.dose_temperature_c is None:
            return mean_can_temperature_c([(can.count, can.temperature_c) for can in self.cans])
        return self.dose_temperature_c

    @model_validator(mode="after")
    def _is_measured_once(self) -> Self:
        either(self, "volume_dm3", "meter_reading", "cans")
        if not self.cans and self.dose_temperature_c is None:
            raise RefusedError(say("has no dose_temperature_c; add it"))
        either(self, "dose_temperature_c", "cans")
        low_c, high_c = LIQUID_RANGE_C
        for found_c in (
            self.dose_temperature_c,
            self.tank_temperature_c,
            *(c.temperature_c for c in self.cans),
        ):
            if found_c is not None and not low_c <= found_c <= high_c:
                raise RefusedError(_out_of_range(found_c, LIQUID_RANGE_C))
        return self


class Meter(Section):
    start_reading: MeterReading | None = None
    pulses_per_dm3: Annotated[float, Field(ge=1e-4, le=1e6)] = 1
    dosing_shift_dm3: Annotated[float, Field(ge=-10, le=10)] = 0
    flow_range_dm3_min: tuple[Flow, Flow] | None = None

    @model_validator(mode="after")
    def _is_read(self) -> Self:
        goes_with(self, "start_reading", needs=(), allows=("pulses_per_dm3", "dosing_shift_dm3"))
        return self


class FillingConditions(Section):
    air_temperature_c: float | None = None
    gas_mg_m3: Gas | None = None


class Outlet(Section):
    """The foot of the draw pipe: its height over the tank's bottom line, or the readings of 9.2.5."""

    height_mm: Annotated[Height, repeated("9.1.14.4", 2)] | None = None
    pipe_length_mm: Annotated[Distance, repeated("9.2.5.2", 2)] | None = None
    flange_offset_mm: Annotated[float, Field(ge=-5000, le=5000), repeated("9.2.5.4", 2)] = 0
    gasket_mm: Annotated[float, Field(ge=0, le=50)] = 0
    from_raised_end_mm: Annotated[Distance, repeated("9.2.6.1", 2)] | None = None

    @model_validator(mode="after")
    def _is_measured_once(self) -> Self:
        either(self, "height_mm", "pipe_length_mm")
        goes_with(self, "pipe_length_mm", needs=("flange_offset_mm", "gasket_mm"))
        return self


class VolumetricProtocol(Section):
    method: Literal["volumetric"]
    tank: Particulars = Particulars()
    verification: Verification = Verification()
    conditions: FillingConditions = FillingConditions()
    liquid: Literal["water", "product"]
    density_kg_m3: Annotated[float, Field(ge=700, le=1000)] | None = None
    compressibility_per_mpa: Annotated[float, Field(gt=0, le=0.005)] | None = None
    dose_error_pct: Annotated[float, Field(gt=0, le=0.15)] = 0.15
    can_expansion_per_c: Expansion = 0
    tank_expansion_per_c: Expansion = STEEL_EXPANSION_PER_C
    meter: Meter | None = None
    diameter_mm: Diameter | None = None
    length_mm: ShellLength | None = None
    neck_depth_mm: NeckDepth = 0
    base_height_mm: BaseHeight | None = None
    base_height_after_mm: BaseHeight | None = None
    tape_level_mm: Annotated[Height, repeated("9.2.3.10", 2)] | None = None
    tilt: Annotated[float, Field(ge=0, le=0.2)] = 0
    gauge_pipe: bool = True
    dip_from_raised_end_mm: Annotated[Distance, repeated("9.2.7.1", 2)] | None = None
    outlet: Outlet | None = None
    dynamic_levels_mm: tuple[Height, Height] | None = None
    doses: Annotated[tuple[Dose, ...], Field(max_length=MOST_DOSES)] = ()
    doses_file: Annotated[str, Field(min_length=1)] | None = None

    def is_dynamic(self, dose: Dose) -> bool:
        """Whether it was read as the liquid ran, with no stop: 3.14."""
        low_mm, high_mm = self.dynamic_levels_mm or (0, 0)
        return low_mm < dose.level_mm <= high_mm

    @property
    def limit_level_mm(self) -> float | None:
        """Hпр = D − t: formula (9)."""
        return self.diameter_mm - self.neck_depth_mm if self.diameter_mm else None

    @property
    def gauge_offset_mm(self) -> float:
        """ΔH, the tape's reading of the last level less the level gauge's: (Ж.12)."""
        return 0 if self.tape_level_mm is None else self.tape_level_mm - self.doses[-1].level_mm

    def mistakes(self) -> Mistakes:
        if bool(self.doses) == bool(self.doses_file):
            yield "doses", say("needs exactly one of these keys: {keys}", keys="doses, doses_file")
        if self.liquid == "product" and self.density_kg_m3 is None:
            yield "density_kg_m3", needed_for(say("for a product"))
        air_c = self.conditions.air_temperature_c
        if air_c is not None and not AIR_RANGE_C[0] <= air_c <= AIR_RANGE_C[1]:
            yield "conditions.air_temperature_c", _out_of_range(air_c, AIR_RANGE_C)
        before_mm, after_mm = self.base_height_mm, self.base_height_after_mm
        if not before_mm and (after_mm or (self.outlet and self.outlet.pipe_length_mm)):
            user = "base_height_after_mm" if after_mm else "outlet.pipe_length_mm"
            yield "base_height_mm", needed_for(say("with {key}", key=user))
        if (
            before_mm
            and after_mm
            and round(abs(after_mm / before_mm - 1) * 100, 9) > BASE_HEIGHT_TOLERANCE_PCT
        ):
            reason = say(
                "the base height moved by {change:g} mm during the filling, and ГОСТ 8.346, 9.2.3.11, allows "
                "{limit:.1f} mm; find what moved, and fill again",
                change=abs(after_mm - before_mm),
                limit=before_mm * BASE_HEIGHT_TOLERANCE_PCT / 100,
            )
            yield "base_height_after_mm", reason
        if self.outlet and self.tilt:
            for key, value in (
                ("dip_from_raised_end_mm", self.dip_from_raised_end_mm),
                ("outlet.from_raised_end_mm", self.outlet.from_raised_end_mm),
            ):
                if value is None:
                    yield key, needed_for(say("for a tilted tank"))

    def dose_mistakes(self) -> Iterator[tuple[int | None, Message]]:
        """Each with its dose's index, or `None` if it is of the doses as a whole."""
        if len(self.doses) < LEAST_DOSES:
            yield None, say("formula (10) needs at least {least} doses; add the rest", least=LEAST_DOSES)
            return
        if all(dose.tank_temperature_c is None for dose in self.doses):
            yield None, say("no dose has a tank_temperature_c; give one at least every 500 mm")
        if abs(self.gauge_offset_mm) > MOST_GAUGE_OFFSET_MM:
            reason = say(
                "the last level is {offset:g} mm from tape_level_mm; check both",
                offset=abs(self.gauge_offset_mm),
            )
            yield len(self.doses) - 1, reason
        if self.dynamic_levels_mm and not any(map(self.is_dynamic, self.doses)):
            yield None, say("no dose lies within dynamic_levels_mm; give its lower level and then its upper")
        yield from self._measuring_mistakes()
        for index, dose in enumerate(self.doses):
            previous = self.doses[index - 1] if index else None
            if previous and dose.level_mm < previous.level_mm + 0.1:
                reason = say(
                    "the level of {level:g} mm is not above the {before:g} mm before it; correct one of them",
                    level=dose.level_mm,
                    before=previous.level_mm,
                )
                yield index, reason
            if dose.volume_dm3 == 0 and dose.level_mm > 0:
                yield index, say("an empty dose cannot raise the level; correct its volume")

    def _measuring_mistakes(self) -> Iterator[tuple[int, Message]]:
        """Cans may come before a meter and after it. Among metered doses, a volume lacks its pressure."""
        metered = [index for index, dose in enumerate(self.doses) if dose.is_metered]
        if self.meter and not metered:
            metered = list(range(len(self.doses)))
        meter = self.meter or Meter()
        reading = meter.start_reading
        for index, dose in enumerate(self.doses):
            is_among_metered = bool(metered) and metered[0] <= index <= metered[-1]
            if dose.meter_reading is not None and not self.meter:
                yield (
                    index,
                    say(
                        "{key} needs {others} too; add it", key="meter_reading", others="meter.start_reading"
                    ),
                )
            elif dose.is_metered or (is_among_metered and not dose.cans):
                yield from ((index, reason) for reason in self._meter_mistakes(dose, reading))
                reading = dose.meter_reading
            elif self.is_dynamic(dose):
                yield (
                    index,
                    say("cans cannot fill without stopping (ГОСТ 8.346, 3.14); narrow dynamic_levels_mm"),
                )

    def _meter_mistakes(self, dose: Dose, before: float | None) -> Iterator[Message]:
        meter = self.meter or Meter()
        if dose.pressure_mpa is None:
            yield say("has no pressure_mpa, which every metered dose needs; add it")
        if (dose.meter_reading is None) != (meter.start_reading is None):
            yield say("give meter.start_reading and every dose's meter_reading, or none of them")
        elif dose.meter_reading is not None and before is not None and dose.meter_reading <= before:
            yield say(
                "the meter's reading of {reading:.10g} is not above the {before:.10g} before it; "
                "correct one of them",
                reading=dose.meter_reading,
                before=before,
            )
        if meter.flow_range_dm3_min and dose.flow_dm3_min:
            low, high = sorted(meter.flow_range_dm3_min)
            if not low <= dose.flow_dm3_min <= high:
                yield say(
                    "the flow of {flow:g} dm³/min is outside the meter's verified {low:g} to {high:g} "
                    "(ГОСТ 8.346, 5.3.5.5); check it, or fill again",
                    flow=dose.flow_dm3_min,
                    low=low,
                    high=high,
                )


def _out_of_range(found_c: float, range_c: tuple[float, float]) -> Message:
    return say(
        "{found:g} °C is outside the {low} to {high} °C of ГОСТ 8.346, 5.3.5.1; "
        "check it, or fill on another day",
        found=found_c,
        low=range_c[0],
        high=range_c[1],
    )
