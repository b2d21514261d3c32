from contextlib import closing

from config.line import LineSettings
from controller.i18n import Translator
from drivers.master import Master
from drivers.port import Port
from drivers.survey import Survey
from tests.drivers.test_module_setup import OLD_MR6C
from tests.drivers.test_profiles import LOOP, device
from tests.drivers.test_scan import floats
from tests.drivers.wire import Slave


def surveyed(far_end, slave, described, words=str):
    far_end.answer, line = slave, LineSettings(id="a", port=far_end.port, timeout_ms=2000)
    master = Master(line)
    with closing(Port(line)) as master.port:
        survey = Survey(line, master, described, None)
        return "\n".join(map(words, survey.lines())), survey.went_well


def test_a_korund_shows_its_unit_its_range_and_its_damping(far_end):
    text, went_well = surveyed(
        far_end, Slave({3: 12, 11: 255} | floats(4, 0, 50, 12.5)), device("korund-mrs")
    )
    assert went_well
    assert "the unit's code: 12\nthe lower limit of the range: 0\nthe upper limit of the range: 50" in text
    assert "pump will not be permitted: holding register 11 (damping and non-linear output) is 255" in text
    assert {request[1] for request in far_end.requests} == {3}


def test_a_status_is_explained_in_russian(far_end):
    slave = Slave({2: 0xF00D} | floats(4, 12))
    text, _ = surveyed(far_end, slave, device("owen-mv110-8a", **LOOP), Translator("ru"))
    assert text.endswith("Нет показания: статус 0xF00D: обрыв датчика")


def test_a_loop_shows_its_current_and_its_value(far_end):
    text, _ = surveyed(far_end, Slave({2: 0} | floats(4, 12)), device("owen-mv110-8a", **LOOP))
    assert "pressure_mbar = 200  <- the profile's order" in text
    assert "The loop carries 12.000 mA" in text


def test_what_old_firmware_lacks_is_no_failure(far_end):
    profile = device("wb-mr6c").profile.model_dump(by_alias=True, exclude={"inputs"})
    text, went_well = surveyed(far_end, Slave(OLD_MR6C), device(profile))
    assert went_well
    assert "the relays' real state: this firmware does not have it" in text
    assert "holding register 1760 (a relay's timer): this firmware does not have it" in text
