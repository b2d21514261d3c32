"""The ways of gauging, by a tank's `method` key."""

from config.tank import SiteTank
from controller.gauging.by_level import ByLevel
from controller.gauging.by_pressure import ByPressure
from controller.gauging.method import Method

METHODS: dict[str, Method] = {"simon": ByPressure(), "static": ByLevel()}


def method_of(tank: SiteTank) -> Method:
    return METHODS[tank.settings.method]
