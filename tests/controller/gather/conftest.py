import pytest

from tests.support.postgresql import Cluster


@pytest.fixture(scope="package")
def cluster():
    with Cluster() as cluster:
        yield cluster
