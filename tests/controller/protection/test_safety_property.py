"""A few walks of the safety state machine. `tests.benchmarks.mutations` takes many more."""

import pytest

from tests.benchmarks.mutations import MUTATIONS, STEPS, first_failure, mutated
from tests.support.safety import Depot, safety_site


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return safety_site(tmp_path_factory.mktemp("site"))


@pytest.mark.parametrize("seed", range(10))
def test_the_permit_is_never_on_in_danger(site, seed):
    Depot(site, seed).walk(STEPS)


def test_the_state_machine_notices_a_trip_that_does_not_outlive_a_restart(site):
    with mutated(*MUTATIONS[0]):
        assert first_failure(site, seeds=10) is not None


def test_every_seeded_mutation_still_fits_the_code():
    for owner, name, *texts in MUTATIONS:
        original = getattr(owner, name)
        with mutated(owner, name, *texts):
            assert getattr(owner, name) is not original
