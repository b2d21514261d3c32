import pytest

HISTORY = "/api/v1/tanks/1/history"


def test_a_point_has_the_mean_the_least_and_the_greatest(web):
    for _ in range(4):
        web.run(10, rise_mm_s={"1": 10})
    assert [point["level_mm"] for point in web.get(HISTORY, **{"from": "2030-01-01"})] == [
        1000,
        1100,
        1200,
        1300,
        1400,
    ]
    (point,) = web.get(HISTORY, points=1)
    assert (point["min"]["mass_t"], point["mass_t"], point["max"]["mass_t"]) == (8.4, 10.08, 11.76)
    assert (point["time"], point["quality"]) == ("2030-01-01T00:00:01.000+00:00", "good")
    for span in ("from=2030-01-01T03:00:15+03:00&points=999999999999999999999", "from=2030-01-01T00:00:15Z"):
        assert len(web.http.get(f"{HISTORY}?{span}").json()) == 3
    assert len(web.get(HISTORY, **{"from": "1900-01-01", "to": "2999-01-01"})) == 5


@pytest.mark.parametrize(
    "query", ["from=yesterday", "to=0001-01-01", "points=0", "from=2031-01-01&to=2030-01-01"]
)
def test_a_bad_span_is_refused(web, query):
    assert web.http.get(f"{HISTORY}?{query}").status_code == 422
