import pytest

from calc.losses.natural import Shortage, split_shortage


@pytest.mark.parametrize(
    ("shortage_t", "limit_t", "parts"),
    [
        (0.200, 0.279, (0.200, 0, 0)),
        (0.280, 0.278, (0.278, 0.002, 0)),
        (0.500, 0.277, (0.277, 0.009, 0.214)),
        (-0.100, 0.280, (-0.100, 0, 0)),
        (-0.400, 0.282, (-0.282, 0, -0.118)),
    ],
)
def test_the_error_limit_comes_first_and_the_norm_covers_only_a_loss(shortage_t, limit_t, parts):
    assert split_shortage(shortage_t, limit_t, norm_t=0.009) == Shortage(*parts)
