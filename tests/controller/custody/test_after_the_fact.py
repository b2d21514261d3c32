import random
from datetime import timedelta

import pytest

from config.problems import BadInputError
from controller.conflict import ConflictError
from controller.custody.after_the_fact import booked_as, span_of
from controller.custody.movements import read_movements
from controller.custody.operations import Waybill
from controller.records.schema import samples
from tests.controller.custody.test_stock import at, figures
from tests.controller.custody.test_verification import database


def seal(depot, opened_at, closed_at, kind="receipt"):
    return depot.custody.operations.seal_after_the_fact("1", kind, Waybill(), opened_at, closed_at, "Ivanov")


def test_a_detected_movement_becomes_a_flagged_receipt_with_the_sales_in_it(depot):
    depot.custody.take_inventory("Ivanov")
    depot.sample(12)
    depot.sample(10, to_mm=1500)
    depot.meter(-100)
    depot.sample(10, to_mm=1990)
    depot.sample(30)
    (movement,) = read_movements(depot.recorder)
    operation = seal(depot, *span_of(depot.custody.ledger(), movement, depot.clock.now()))
    closing = operation.result
    assert (closing.change_t, closing.metered_t, closing.net_t) == (8.316, -0.084, 8.4)
    assert closing.flags == ("over_limit", "after_the_fact")
    assert booked_as(depot.custody.ledger(), movement).id == operation.id
    assert figures(depot.balance(at(0)).tanks[0]) == (8.4, 8.4, 0.084, 16.716, 16.716, 0)
    depot.verify()


def test_noise_is_averaged_out_of_the_stored_samples(depot):
    rng, truth = random.Random(1), depot.bench.tanks["1"]

    def stand(level_mm):
        for _ in range(13):
            truth.level_mm = level_mm + rng.gauss(0, 2)
            depot.wait(10)
        return depot.clock.now()

    closing = seal(depot, stand(1000), stand(2000)).result
    assert (closing.before.level_mm, closing.after.level_mm) == pytest.approx((1000, 2000), abs=1.5)


@pytest.mark.parametrize("standing", [0, 2])
def test_a_movement_is_not_widened_into_the_sales_on_either_side_of_it(depot, standing):
    depot.sample(12)
    depot.sample(12, to_mm=820)
    depot.sample(standing + 1, to_mm=820 if standing else 805)
    lowest_mm = depot.bench.tanks["1"].level_mm
    depot.sample(20, to_mm=1800)
    for count, to_mm in ((standing, None), (12, 1620), (30, None)):
        depot.sample(count, to_mm=to_mm)
    _, delivery, _ = read_movements(depot.recorder)
    closing = seal(depot, *span_of(depot.custody.ledger(), delivery, depot.clock.now())).result
    assert (closing.before.level_mm, closing.after.level_mm) == (lowest_mm, 1800)


def test_a_crest_as_the_flow_stops_is_not_taken_for_the_end(depot):
    start = depot.sample()
    end = depot.sample(10, to_mm=1522)
    depot.sample(1, to_mm=1500)
    depot.sample()
    assert seal(depot, start, end).result.after.level_mm == 1500


def test_it_overlaps_no_other_and_leaves_an_open_one_open(depot):
    start, end = depot.sample(), depot.sample(to_mm=1500) + timedelta(seconds=30)
    depot.sample()
    number = depot.open("issue")
    seal(depot, start, end)
    assert depot.custody.ledger().open_operation("1").id == number
    for span in ((start - timedelta(seconds=20), start + timedelta(seconds=1)), (end, depot.sample())):
        with pytest.raises(ConflictError, match="covers part of that time"):
            seal(depot, *span)


def test_times_with_no_samples_or_in_the_wrong_order_are_refused_by_name(depot):
    start, end = depot.sample(), depot.sample(to_mm=1500)
    hour = timedelta(hours=1)
    for span, field in (
        ((end, start), "closed_at"),
        ((start, end + hour), "closed_at"),
        ((start - hour, end), "opened_at"),
    ):
        with pytest.raises(BadInputError, match=f"^{field}: "):
            seal(depot, *span)


def test_when_only_summaries_are_left_it_says_so(depot):
    depot.sample(30)
    depot.wait(1000)
    start, end = depot.clock.now(), depot.sample(1, to_mm=2000)
    depot.wait(500)
    depot.sample(32)
    with database(depot) as connection:
        connection.execute(f"DELETE FROM {samples.name} WHERE round < 55")
    closing = seal(depot, start, end).result
    assert (closing.change_t, closing.flags[-2:]) == (8.4, ("after_the_fact", "coarse_samples"))
