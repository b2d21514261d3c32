import math

import pytest

from calc.geometry.heads import Head
from config.problems import BadInputError
from config.protocols import read_protocol
from tests.support.protocols import FINISHED, write

INSIDE = {"length_mm": 6000, "horizontal_mm": [2400, 2400, 2400], "vertical_mm": [2400, 2400, 2400]}
OUTSIDE = {"length_mm": 6000, "circumference_mm": [7565] * 3, "outside_diameter_mm": [2408] * 3, "wall_mm": 4}
CONE = {"shape": "conical", "outside_height_mm": 300, "wall_mm": 5}


def course(base, **keys):
    return {"courses": [base | keys]}


def problems(folder, changes):
    with pytest.raises(BadInputError) as refusal:
        read_protocol(write(folder, FINISHED | changes))
    return [f"{problem.where}: {problem.message}" for problem in refusal.value.problems]


def test_raw_readings_come_down_to_inside_sizes(tmp_path):
    girth = math.pi * 2409
    raw = {
        "tilt": None,
        "tilt_readings": {"front_mm": [150, 152], "rear_mm": [100, 102], "span_mm": [4999, 5001]},
        "front_head": {
            "shape": "truncated-cone",
            "outside_height_mm": [334, 336],
            "small_diameter_mm": [800, 802],
            "small_diameter_vertical_mm": [802, 804],
            "wall_mm": [4.95, 5.05],
            "projection_mm": [29, 31],
            "skirt_mm": [99.5, 100.5],
        },
        "rear_head": {"shape": "flat", "wall_mm": 6, "recess_mm": 20, "skirt_mm": 50},
        "courses": [
            {
                "length_mm": [2999, 3001],
                "circumference_mm": [[girth - 1.5, girth + 1.5]] * 3,
                "outside_diameter_mm": [[2410, 2412]] * 3,
                "wall_mm": 4,
                "paint_mm": 0.5,
            },
            {
                "length_mm": 2960,
                "horizontal_mm": [[2391, 2392], [2392, 2393], [2393, 2393]],
                "vertical_mm": [[2394, 2394], [2393, 2394], [2393, 2394]],
                "lap": "under",
                "lap_mm": 40,
            },
        ],
    }
    tank = read_protocol(write(tmp_path, FINISHED | raw)).solid
    assert tank.tilt == 0.01
    assert [size for ring in tank.rings for size in ring] == pytest.approx(
        [2391, 100, 2401, 3000 + 30 - 100 - 40, 2393, 2960 + 40 - 20 - 50 - 6, 2381, 50]
    )
    assert tank.length_mm == pytest.approx(3000 + 2960 + 30 - 20 - 6)
    assert tank.front_head == Head("truncated-cone", 300, 802)


def test_each_shape_of_part_has_its_volume(tmp_path):
    parts = [
        {"shape": "upright", "section_m2": 0.01, "bottom_mm": 100, "top_mm": 2100},
        {"shape": "frame", "section_m2": 0.001, "profile_height_mm": 45, "count": 3},
        {"shape": "pipe", "diameter_mm": 50, "length_mm": 4000, "bottom_mm": 200, "count": 2},
        {"shape": "other", "volume_m3": 0.05, "bottom_mm": 0, "top_mm": 300},
    ]
    tank = read_protocol(write(tmp_path, FINISHED | {"parts": parts})).solid
    assert [part.displaced_m3(2400) for part in tank.parts] == pytest.approx(
        [0.02, 3 * math.pi * 0.001 * 2.35, math.pi * 0.025**2 * 8, 0.05]
    )


@pytest.mark.parametrize(("tilt", "used"), [(0.00049, 0), (-0.0004, 0), (0.0005, 0.0005), (0.03, 0.03)])
def test_a_slight_tilt_counts_as_none(tmp_path, tilt, used):
    assert read_protocol(write(tmp_path, FINISHED | {"tilt": tilt})).solid.tilt == used


@pytest.mark.parametrize(
    ("changes", "key", "clause"),
    [
        (course(INSIDE, vertical_mm=[2400, [2400, 2401.1], 2400]), "courses[1].vertical_mm[2]", "9.1.6.3"),
        (course(OUTSIDE, circumference_mm=[[7563, 7567]] * 3), "courses[1].circumference_mm[1]", "9.1.6.4"),
        (course(OUTSIDE, wall_mm=[4, 4.2]), "courses[1].wall_mm", "9.1.6.5"),
        (
            course(OUTSIDE, outside_diameter_mm=[[2407, 2410]] * 3),
            "courses[1].outside_diameter_mm[1]",
            "9.1.6.6",
        ),
        (course(INSIDE, length_mm=[6000, 6003]), "courses[1].length_mm", "9.1.7.2"),
        ({"rear_head": CONE | {"recess_mm": [20, 23]}}, "rear_head.recess_mm", "9.1.8.3"),
        ({"rear_head": CONE | {"outside_height_mm": [300, 303]}}, "rear_head.outside_height_mm", "9.1.9.2"),
        ({"rear_head": CONE | {"skirt_mm": [100, 102]}}, "rear_head.skirt_mm", "9.1.10.1"),
        ({"rear_head": CONE | {"small_diameter_mm": [800, 803]}}, "rear_head.small_diameter_mm", "9.1.11.1"),
        ({"neck_depth_mm": [30, 34]}, "neck_depth_mm", "9.1.12.1"),
        ({"base_height_mm": [3000, 3003]}, "base_height_mm", "9.1.14.1"),
        ({"outlet": {"height_mm": [100, 103], "end": "raised"}}, "outlet.height_mm", "9.1.14.4"),
    ],
)
def test_readings_that_disagree_are_refused_with_their_clause(tmp_path, changes, key, clause):
    first = problems(tmp_path, changes)[0]
    assert first.startswith(f"{key}: the readings differ")
    assert f", {clause}," in first


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"tank": {"underground": True}}, "tank.underground", "5.3.2"),
        (course(INSIDE) | {"tank": {"nominal_m3": 10}}, "method", "table 1"),
        ({"tilt": 0.031}, "tilt", "9.1.1"),
        ({"bend_mm": [8, 14]}, "bend_mm", "is 11,"),
        ({"dents": [{"diameter_mm": 101, "depth_mm": 5}]}, "dents[1].diameter_mm", "9.1.1"),
        ({"dents": [{"diameter_mm": 100, "depth_mm": 6}]}, "dents[1].depth_mm", "9.1.1"),
        ({"conditions": {"air_temperature_c": 4}}, "conditions.air_temperature_c", "5.3.4"),
        ({"conditions": {"inside_temperature_c": 36}}, "conditions.inside_temperature_c", "5.3.4"),
        ({"conditions": {"wind_m_s": 11}}, "conditions.wind_m_s", "5.3.4"),
        ({"conditions": {"precipitation": True}}, "conditions.precipitation", "5.3.4"),
        (course(INSIDE, vertical_mm=[2408] * 3), "courses[1]", "ovality is 8.0 mm"),
        (course(INSIDE, horizontal_mm=[2385, 2400, 2415]), "courses[1]", "taper is 30.0 mm"),
        (course(INSIDE, horizontal_mm=[2390, 2420, 2390]), "courses[1]", "barrelling is 30.0 mm"),
    ],
)
def test_a_tank_that_the_method_does_not_suit_is_refused(tmp_path, changes, key, words):
    (only,) = problems(tmp_path, changes)
    assert only.startswith(f"{key}: ")
    assert words in only


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"method": "geometrical"}, "did you mean “geometric”"),
        ({"method": None}, "geometric, volumetric"),
        ({"neck_dept_mm": 40}, "did you mean “neck_depth_mm”"),
        ({"neck_depth_mm": [40]}, "2 to 20 readings"),
        ({"neck_depth_mm": [40, "x"]}, "neck_depth_mm: must be a number"),
        ({"tilt": -0.01}, "the front is the lowered end"),
        ({"tilt_readings": {"front_mm": 60, "rear_mm": 10, "span_mm": 5000}}, "keep one"),
        ({"gauge_pipe": None}, "gauge_pipe: is missing"),
        ({"gauge_pipe": False, "base_height_mm": None}, "base_height_mm: is missing"),
        ({"tilt": 0, "dip_from_raised_end_mm": None}, "dip_from_raised_end_mm: is missing"),
        ({"dip_from_raised_end_mm": 6001}, "beyond the shell of 6000 mm"),
        (course({"diameter_mm": 2.4, "length_mm": 6000}), "diameter_mm: must be at least 500"),
        (course({"length_mm": 6000}), "exactly one"),
        (course(INSIDE, vertical_mm=None), "needs vertical_mm"),
        (course(INSIDE, vertical_mm=[2400, 2400]), "vertical_mm"),
        (course(INSIDE, paint_mm=0.3), "used only with circumference_mm"),
        (course(OUTSIDE, wall_mm=None), "needs wall_mm"),
        (course(INSIDE, lap="over", lap_mm=30), "the first has none"),
        (course(INSIDE, length_mm=90) | {"rear_head": CONE | {"skirt_mm": 100}}, "used up"),
        ({"front_head": {"shape": "spherical", "height_mm": 1201}}, "radius of 1200 mm"),
        ({"front_head": {"shape": "spherical"}}, "exactly one"),
        ({"front_head": {"shape": "flat", "height_mm": 100}}, "no height"),
        ({"front_head": CONE | {"wall_mm": None}}, "needs wall_mm"),
        ({"front_head": CONE | {"projection_mm": 300}}, "leave the head no height"),
        ({"front_head": CONE | {"projection_mm": 9, "recess_mm": 9}}, "projects or is recessed"),
        ({"front_head": CONE | {"shape": "truncated-cone"}}, "belongs to a truncated cone"),
        ({"front_head": CONE | {"shape": "truncated-cone", "small_diameter_mm": 2400}}, "under the shell's"),
        ({"parts": [{"shape": "pipe", "diameter_mm": 50}]}, "bottom_mm, diameter_mm, length_mm"),
        ({"parts": [{"shape": "other", "volume_m3": 1, "bottom_mm": 9, "top_mm": 9}]}, "above bottom_mm"),
        ({"outlet": {"height_mm": 2400, "end": "raised"}}, "lies above the tank"),
    ],
)
def test_a_protocol_that_describes_no_tank_is_refused_with_the_cure(tmp_path, changes, words):
    (only,) = problems(tmp_path, changes)
    assert words in only


def test_every_broken_condition_is_named_at_once(tmp_path):
    assert len(problems(tmp_path, {"tilt": 0.04, "bend_mm": 12, "gauge_pipe": None})) == 3
