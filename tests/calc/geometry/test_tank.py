import math
from dataclasses import replace

import numpy as np
import pytest
from fluids.geometry import TANK
from hypothesis import given, settings
from hypothesis import strategies as st

from calc.geometry.heads import Head
from calc.geometry.parts import EvenPart, LyingPipe
from calc.geometry.tank import Ring, Tank

FLAT = Head("flat")
SHAPES = ("flat", "spherical", "conical", "truncated-cone")
TILTED = Tank((Ring(2760, 4000), Ring(2752, 4000)), FLAT, FLAT, 0.02, 3000, False, 3350)


@st.composite
def heads(draw, shape, diameter_mm):
    if shape == "flat":
        return FLAT
    height_mm = draw(st.floats(1, diameter_mm / 2) | st.just(diameter_mm / 2))
    small_mm = draw(st.floats(1, diameter_mm - 1)) if shape == "truncated-cone" else 0
    return Head(shape, height_mm, small_mm)


@st.composite
def tanks(draw, shape):
    diameter_mm = draw(st.integers(1200, 4000))
    sizes = st.builds(Ring, st.integers(diameter_mm - 30, diameter_mm + 30), st.integers(50, 4000))
    rings = tuple(draw(st.lists(sizes, min_size=1, max_size=4)))
    return Tank(
        rings,
        draw(heads(shape, rings[0].diameter_mm)),
        draw(heads(draw(st.sampled_from(SHAPES)), rings[-1].diameter_mm)),
        tilt=draw(st.sampled_from([0, 0.0005, 0.03]) | st.floats(0.0005, 0.03)),
        dip_from_raised_end_mm=draw(st.floats(0, 1)) * sum(ring.length_mm for ring in rings),
        gauge_pipe=draw(st.booleans()),
        base_height_mm=diameter_mm + 600,
    )


def surface_over_axis_mm(tank, level_mm, from_front_mm):
    """From figure А.10 alone: the tape's foot is on the bottom line, and the surface is horizontal."""
    angle = math.atan(tank.tilt)
    foot_mm = tank.length_mm - tank.dip_from_raised_end_mm
    if tank.gauge_pipe:
        depth_at_raised_mm = (level_mm - tank.tilt * tank.dip_from_raised_end_mm) / math.cos(angle)
        return depth_at_raised_mm + tank.tilt * (tank.length_mm - from_front_mm) - tank.dip_diameter_mm / 2
    foot_mm -= tank.base_height_mm * math.sin(angle)
    return level_mm / math.cos(angle) + tank.tilt * (foot_mm - from_front_mm) - tank.dip_diameter_mm / 2


def sliced_m3(radius_mm, surface_mm, length_mm):
    """The midpoint rule over thin discs."""
    cut = np.clip(surface_mm / radius_mm, -1, 1)
    area = radius_mm**2 * (np.pi / 2 + np.arcsin(cut) + cut * np.sqrt(1 - cut**2))
    return area.mean() * length_mm / 1e9


def integrated_m3(tank, level_mm):
    along = (np.arange(4000) + 0.5) / 4000
    total, start_mm = 0, 0
    for diameter_mm, length_mm in tank.rings:
        surface_mm = surface_over_axis_mm(tank, level_mm, start_mm + along * length_mm)
        total += sliced_m3(diameter_mm / 2, surface_mm, length_mm)
        start_mm += length_mm
    for head, ring, base_mm in (
        (tank.front_head, tank.rings[0], 0),
        (tank.rear_head, tank.rings[-1], start_mm),
    ):
        radius, height = ring.diameter_mm / 2, head.height_mm
        if head.shape == "spherical":
            to_pole = height * (1 - along)
            radii = np.sqrt(to_pole * ((radius**2 + height**2) / height - to_pole))
        else:
            radii = radius + along * (head.small_diameter_mm / 2 - radius)
        total += sliced_m3(radii, surface_over_axis_mm(tank, level_mm, base_mm), height)
    return total


def seam_levels_mm(tank):
    """Where the surface meets the bottom, the axis or the top of a ring's end, or a head's small circle."""
    ends_mm = np.cumsum([0, *(ring.length_mm for ring in tank.rings)])
    circles = [(ring.diameter_mm, ends_mm[i + end]) for i, ring in enumerate(tank.rings) for end in (0, 1)]
    circles += [(tank.front_head.small_diameter_mm, 0), (tank.rear_head.small_diameter_mm, ends_mm[-1])]
    return np.unique(
        [
            (side * diameter_mm / 2 - surface_over_axis_mm(tank, 0, place_mm)) / math.hypot(1, tank.tilt)
            for diameter_mm, place_mm in circles
            for side in (-1, 0, 1)
        ]
    )


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=30)
@given(st.data())
def test_volume_is_that_of_the_solid_cut_into_discs(shape, data):
    tank = data.draw(tanks(shape))
    levels_mm = np.append(seam_levels_mm(tank), data.draw(st.floats(0, tank.dip_diameter_mm)))
    expected = [integrated_m3(tank, level_mm) for level_mm in levels_mm]
    assert tank.volume_m3(levels_mm) == pytest.approx(expected, abs=5e-6)


@pytest.mark.parametrize("shape", SHAPES)
@settings(max_examples=40)
@given(st.data())
def test_volume_rises_from_empty_to_full_without_a_step(shape, data):
    tank = data.draw(tanks(shape))
    seams_mm = seam_levels_mm(tank)
    assert tank.volume_m3(seams_mm[0] - 1) == pytest.approx(0, abs=1e-6)
    assert tank.volume_m3(seams_mm[-1]) == pytest.approx(tank.full_m3, abs=1e-5)
    assert (np.diff(tank.volume_m3(np.arange(seams_mm[0] + 5, seams_mm[-1] - 5))) > 0).all()

    # No surface is larger than the rectangle around the tank.
    widest_m2 = (tank.length_mm + 4000) * max(ring.diameter_mm for ring in tank.rings) / 1e6
    around_mm = np.array([-1, -1e-3, -1e-9, 0, 1e-9, 1e-3, 1])
    rises_m3 = np.diff(tank.volume_m3(seams_mm[:, None] + around_mm))
    assert (rises_m3 > -5e-6).all()
    assert (rises_m3 < widest_m2 * np.diff(around_mm) / 1000 + 5e-6).all()


@pytest.mark.parametrize(
    ("front", "rear"),
    [
        (FLAT, FLAT),
        (Head("spherical", 380), Head("spherical", 1380)),
        (Head("conical", 400), Head("spherical", 20)),
        (FLAT, Head("conical", 1500)),
    ],
)
def test_a_level_tank_agrees_with_fluids(front, rear):
    sides = {
        f"side{side}{key}": value
        for side, head in (("A", front), ("B", rear))
        if head != FLAT
        for key, value in (("", head.shape), ("_a", head.height_mm / 1000))
    }
    other = TANK(D=2.76, L=8.2, horizontal=True, **sides)
    levels_mm = np.arange(0, 2761, 10.0)
    volumes_m3 = Tank((Ring(2760, 8200),), front, rear).volume_m3(levels_mm)
    assert volumes_m3 == pytest.approx([other.V_from_h(level / 1000) for level in levels_mm], abs=1e-6)


def test_levels_are_read_over_the_course_under_the_dip_point():
    rings = (Ring(2760, 4000), Ring(2740, 4000))
    diameters = [Tank(rings, FLAT, FLAT, 0, dip_mm).dip_diameter_mm for dip_mm in (0, 3999, 4000, 4001, 8000)]
    assert diameters == [2740, 2740, 2740, 2760, 2760]


def test_internal_parts_come_off_within_their_own_heights():
    bare = Tank((Ring(2000, 5000),), FLAT, FLAT)
    fitted = replace(bare, parts=(EvenPart(0.03, 200, 1700), LyingPipe(100, 20_000, 300)))
    levels_mm = np.array([200, 300, 350, 400, 2000.0])
    pipe_m3 = math.pi * 0.05**2 * 20
    assert bare.volume_m3(levels_mm) - fitted.volume_m3(levels_mm) == pytest.approx(
        [0, 0.002, 0.003 + pipe_m3 / 2, 0.004 + pipe_m3, 0.03 + pipe_m3]
    )


@pytest.mark.parametrize("gauge_pipe", [True, False])
def test_the_initial_level_wets_the_raised_end(gauge_pipe):
    tank = replace(TILTED, gauge_pipe=gauge_pipe)
    assert surface_over_axis_mm(tank, tank.initial_level_mm, 8000) == pytest.approx(-2752 / 2)


def test_the_limit_level_is_the_neck_or_the_top_of_the_lowered_end():
    assert replace(TILTED, gauge_pipe=True).limit_level_mm(40) == 2712
    assert replace(TILTED, tilt=0).limit_level_mm(40) == 2712
    assert TILTED.limit_level_mm(100) == pytest.approx(2652 * math.sqrt(1.0004))
    assert surface_over_axis_mm(TILTED, TILTED.limit_level_mm(99), 0) == pytest.approx(2760 / 2)


def test_the_dead_level_puts_the_surface_at_the_outlet():
    for end, from_front_mm in (("raised", 8000), ("lowered", 0)):
        level_mm = TILTED.dead_level_mm(150, end)
        assert surface_over_axis_mm(TILTED, level_mm, from_front_mm) == pytest.approx(150 - 2752 / 2)
    piped = replace(TILTED, gauge_pipe=True)
    assert [piped.dead_level_mm(150, "raised"), piped.dead_level_mm(150, "lowered")] == [210, 50]
