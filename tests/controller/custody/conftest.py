import pytest

from tests.controller.custody.depot import Depot
from tests.support.web import bench_with


@pytest.fixture
def make_depot(tmp_path):
    made = []
    yield lambda **keys: made.append(Depot(bench_with(tmp_path, **keys))) or made[-1]
    for depot in made:
        depot.stop()


@pytest.fixture
def depot(make_depot):
    return make_depot()
