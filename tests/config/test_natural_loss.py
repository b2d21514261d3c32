from datetime import date

import pytest
from pydantic import TypeAdapter, ValidationError

from config.natural_loss import LossNorms, norm_for

WINTER = {"product": "АИ-92", "order": "№ 1", "months": [10, 11, 12, 1, 2, 3], "transit_kg_t": 0.18}
SUMMER = WINTER | {"months": [4, 5, 6, 7, 8, 9], "transit_kg_t": 0.3}


def test_the_norm_goes_by_product_and_season():
    norms = TypeAdapter(LossNorms).validate_python([WINTER, SUMMER])
    assert norm_for(norms, "аи-92", date(2030, 1, 5)).in_transit_t(50) == pytest.approx(0.009)
    assert norm_for(norms, "АИ-92", date(2030, 7, 5)).in_transit_t(50) == pytest.approx(0.015)
    assert norm_for(norms, "ДТ", date(2030, 7, 5)) is None


def test_seasons_must_not_overlap():
    with pytest.raises(ValidationError, match="two norms for month 3"):
        TypeAdapter(LossNorms).validate_python([WINTER, SUMMER | {"months": [3, 4]}])
