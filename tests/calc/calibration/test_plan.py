from itertools import accumulate

import pytest
from fluids.geometry import TANK

from calc.calibration.plan import planned_doses

SHELL = TANK(D=2.76, L=8, horizontal=True)


@pytest.mark.parametrize(("limit_mm", "step_mm"), [(2760, 30), (2725, 10), (2710, 30), (2733.5, 22.5)])
def test_the_planned_doses_fill_the_shell_to_each_level(limit_mm, step_mm):
    doses = planned_doses(2760, 8000, limit_mm, step_mm)
    levels_mm = [dose.level_mm for dose in doses]
    assert (levels_mm[0], levels_mm[1], levels_mm[-1]) == (10, 10 + step_mm, limit_mm)
    assert 0 < levels_mm[-1] - levels_mm[-2] <= step_mm
    expected_dm3 = [1000 * SHELL.V_from_h(level_mm / 1000) for level_mm in levels_mm]
    assert list(accumulate(dose.volume_dm3 for dose in doses)) == pytest.approx(expected_dm3)


def test_the_plan_marks_the_static_ends_the_samples_and_the_flow():
    doses = planned_doses(2760, 8000, 2760, 10)
    # A twentieth of a circle lies under 0.0973 of its diameter, which is 268.6 mm.
    dynamic_mm = [dose.level_mm for dose in doses if dose.may_be_dynamic]
    assert (dynamic_mm[0], dynamic_mm[-1]) == (280, 2490)
    assert [dose.level_mm for dose in doses if dose.sampled] == [500, 1000, 1500, 2000, 2500, 2760]
    assert max(dose.most_flow_dm3_min for dose in doses) == pytest.approx(2.76 * 8 * 0.3 * 60, rel=1e-4)
