from tests.benchmarks.weeks import run_week


def test_random_days_are_accounted_for_and_no_closed_shift_changes(tmp_path):
    counts = run_week(tmp_path, seed=1, days=1)
    assert counts["thefts"] >= 2
    assert counts["closed shifts"] >= 4
