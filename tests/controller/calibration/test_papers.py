import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from config.protocols import load_protocol, read_protocol
from controller.calibration.papers import draft_of, forms_of
from controller.calibration.sketch import sketch_svg
from controller.documents.delimited import to_csv
from controller.i18n import Translator
from tests.support.protocols import FINISHED, filling

EXAMPLES = Path(__file__).parents[3] / "examples/protocols"


def lines(protocol, form):
    """Each line of the paper, with its cells between bars."""
    document = forms_of(protocol, draft_of(protocol, ""))[form].fill()
    text = to_csv(document, "ru").decode("utf-8-sig").replace("\xa0", "")
    return [line.replace(";", "|").rstrip("|") for line in text.splitlines()]


def tables(found):
    return list(dict.fromkeys(re.findall(r"Таблица (\w\.[\d.]+)\. ", "\n".join(found))))


def test_protocol_b_has_every_table_and_each_reading_as_it_was_taken():
    found = lines(read_protocol(EXAMPLES / "geometric-survey.toml"), "protocol")
    assert tables(found) == [f"Б.{number}" for number in (*range(1, 17), "16.1", 17, 18)]
    for line in (
        "Дата поверки|18.06.2026",
        "1-я линейка или трубка h₁|152|153",
        "левое сечение|горизонтальное|2|2394",
        "Базовая высота Hб, мм|3010|3011",
        "57|9000|150|207|1",
    ):
        assert line in found
    assert any(line.endswith("|5|5,1") for line in found)


def test_a_size_that_was_not_measured_is_left_blank():
    protocol = load_protocol({key: FINISHED[key] for key in FINISHED.keys() - {"neck_depth_mm"}}, "", None)
    assert "Глубина заложения горловины t, мм" in lines(protocol, "protocol")
    assert "в одном сечении (овальность)" in lines(protocol, "deformations")


def test_list_v_has_the_worst_course_and_every_dent():
    def course(horizontal_mm):
        return {"length_mm": 3000, "horizontal_mm": horizontal_mm, "vertical_mm": [2400] * 3}

    keys = {
        "courses": [course([2406, 2406, 2406]), course([2400, 2404, 2402])],
        "bend_mm": [3, 5],
        "dents": [{"diameter_mm": 60, "depth_mm": 2}, {"diameter_mm": 35, "depth_mm": [4, 5]}],
    }
    found = lines(load_protocol(FINISHED | keys, "", None), "deformations")
    for line in (
        "в одном сечении (овальность)|6,0",
        "в разных сечениях (конусность)|2,0",
        "в разных сечениях (бочкообразность)|4,0",
        "1|60,0|2,0",
        "2|35,0|4,5",
        "η|0,01000",
    ):
        assert line in found


def test_protocol_g_has_every_table_and_says_how_each_dose_was_measured():
    protocol = read_protocol(EXAMPLES / "volumetric-combined.toml")
    found = lines(protocol, "protocol")
    assert tables(found) == [f"Г.{number}" for number in (*range(1, 9), 10)]
    ways = {line.split("|")[0]: line.split("|")[-1] for line in found if line[:1].isdigit()}
    assert [ways[level] for level in ("190", "200", "1400", "1430")] == [
        "мерники, статически",
        "счётчик, динамически",
        "счётчик, динамически",
        "счётчик, статически",
    ]
    assert "до наполнения|2410|2411" in found


def test_protocol_g_has_the_dead_cavity_by_formula_8a():
    outlet = {"pipe_length_mm": 2700, "flange_offset_mm": -150, "gasket_mm": 3}
    found = lines(load_protocol(filling(base_height_mm=3000, outlet=outlet), "", None), "protocol")
    assert "с измерительной трубой|153" in found


def sketch(raw):
    protocol = load_protocol(raw, "", None)
    return ElementTree.fromstring(sketch_svg(protocol, draft_of(protocol, ""), Translator("en")))


def test_the_sketch_is_to_scale_and_keeps_a_name_as_text():
    drawing = sketch(FINISHED | {"tank": {"type": "<b>&"}})
    assert {"<b>&", "L = 6000", "Ø2400", "Ø2390", "300", "350", "Hб = 3000", "Hпр = 2355"} <= set(
        drawing.itertext()
    )
    courses = (re.fullmatch(r"M(\S+) (\S+)H(\S+)V(\S+)H\S+Z", each.get("d", "")) for each in drawing)
    left, top, right, bottom = map(float, next(filter(None, courses)).groups())
    assert (right - left) / (bottom - top) == pytest.approx(3000 / 2400, abs=0.002)


def test_the_sketch_of_a_filling_states_no_size_that_was_not_given():
    assert not [text for text in sketch(filling()).itertext() if text.startswith(("Ø", "L", "H"))]
