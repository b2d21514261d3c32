"""The sensors that a tank can have. An entry gives a sensor its checks, track, alarm and words."""

from dataclasses import dataclass

from calc.message import Message, say
from config.profile import Quantity


@dataclass(frozen=True)
class Sensor:
    """`key` names it in `[[tanks]]`, in `ages_s` and in its alarm, whose words are `lost`.

    Without a `vital` sensor there is no level, so it is missed after seconds and its loss stops the pump.
    """

    key: str
    quantity: Quantity
    title: Message
    unit: Message
    lost: Message
    vital: bool = False


SENSORS = {
    sensor.key: sensor
    for sensor in (
        Sensor("pressure", "pressure_mbar", say("Pressure"), say("mbar"), say("No valid pressure"), True),
        Sensor(
            "vapour_pressure",
            "pressure_mbar",
            say("Vapour pressure"),
            say("mbar"),
            say("No valid vapour pressure"),
            True,
        ),
        Sensor("level", "level_mm", say("Level"), say("mm"), say("No valid level"), True),
        Sensor(
            "density", "density_kg_m3", say("Density"), say("kg/m³"), say("No valid density or temperature")
        ),
        Sensor("temperature", "temperature_c", say("Temperature"), say("°C"), say("No valid temperature")),
        Sensor("water", "water_level_mm", say("Water"), say("mm"), say("No valid water level")),
    )
}
