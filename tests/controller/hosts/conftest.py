from contextlib import closing

import pytest

from controller.records.recorder import Recorder
from tests.support.bench import Bench


@pytest.fixture
def recorded(tmp_path):
    """A bench of two tanks, with a `recorder` that has no thread."""
    bench = Bench(tmp_path, 2)
    bench.site.data_dir.mkdir()
    bench.run(1)
    with closing(Recorder(bench.protection, bench.events, bench.clock)) as bench.recorder:
        bench.recorder.tick()
        yield bench
