import pytest

SILENCE = "/api/v1/tanks/1/silence"


def test_a_foreign_host_is_refused_unless_the_site_lists_it(make_web):
    web = make_web(panel={"host_names": ["Depot.example"]})
    hosts = ("evil.example", "127.0.0.1.evil.example", "[", "localhost:9", "depot.example")
    statuses = [web.http.get("/api/v1/tanks", headers={"Host": host}).status_code for host in hosts]
    assert statuses == [400, 400, 400, 200, 200]


def test_another_sites_page_cannot_silence_the_horn(web):
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    for origin in ("http://evil.example", "null", "http://127.0.0.1:9", "http://["):
        assert web.http.post(SILENCE, headers={"Origin": origin}).status_code == 403
    assert web.bench.relay("horn")
    assert web.http.post(SILENCE, headers={"Origin": web.url.rstrip("/")}).status_code == 200


def test_a_large_body_is_refused_whether_or_not_it_states_its_length(web):
    for content in (b" " * 64_001, iter([b" " * 40_000] * 2)):
        response = web.http.post(
            "/api/v1/session", content=content, headers={"Content-Type": "application/json"}
        )
        assert (response.status_code, response.json()["detail"]) == (
            413,
            "The request is over the limit of 0.064 MB",
        )


def test_every_kind_of_answer_carries_a_strict_policy(web):
    for path in ("/", "/api/v1/tanks", "/static/shell/shell.js", "/missing"):
        policy = web.http.get(path).headers["Content-Security-Policy"]
        assert "default-src 'none'" in policy
        assert "unsafe" not in policy
    assert web.http.get("/api/v1/tanks").headers["Cache-Control"] == "no-store"


def test_a_malformed_body_is_a_refusal_in_the_one_shape(web):
    bodies = (
        b"",
        b"{",
        b"[]",
        b"\xff",
        b"[" * 20_000,
        b'{"name": NaN}',
        rb'{"name": "\ud800", "password": "\ud800"}',
    )
    for body in bodies:
        response = web.http.post(
            "/api/v1/session", content=body, headers={"Content-Type": "application/json"}
        )
        assert response.status_code in (400, 401, 422), body
        assert set(response.json()) == {"detail", "problems"}


def test_a_password_sent_as_a_form_is_not_echoed(web):
    response = web.http.post("/api/v1/session", data={"name": "operator", "password": "secret"})
    assert response.json()["detail"] == "Send a JSON object, with Content-Type: application/json"


@pytest.mark.parametrize(
    ("headers", "text"),
    [
        ({"Accept-Language": "ru-RU,en"}, "Нет резервуара «9»"),
        ({"Accept-Language": "de"}, "Нет резервуара «9»"),
        ({"Accept-Language": "de", "Cookie": "simon3m_language=en"}, "There is no tank “9”"),
        ({"Accept-Language": "en", "Accept": "text/html"}, "<h2>Нет резервуара «9»</h2>"),
    ],
)
def test_a_refusal_is_in_the_callers_language_or_else_the_sites(web, headers, text):
    response = web.http.get("/api/v1/tanks/9", headers=headers)
    assert response.status_code == 404
    assert text in response.text
