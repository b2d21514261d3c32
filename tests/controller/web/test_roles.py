"""Every route of the OpenAPI document, with the wrong role. A new route must be given its role here."""

import re

ELSEWHERE = {"X-Forwarded-For": "192.0.2.1"}
OPERATOR_WRITES = {
    "DELETE /api/v1/session",
    "POST /api/v1/alarms/acknowledge",
    "POST /api/v1/silence",
    "POST /api/v1/tanks/{id}/silence",
    "POST /api/v1/tanks/{id}/pump-reset",
    "POST /api/v1/tanks/{id}/operations",
    "POST /api/v1/tanks/{id}/tape-checks",
    "POST /api/v1/operations/{id}/close",
    "POST /api/v1/operations/{id}/void",
    "POST /api/v1/inventories",
    "POST /api/v1/inventories/{id}/void",
    "POST /api/v1/operations/{id}/hold",
    "POST /api/v1/operations/{id}/correct",
    "POST /api/v1/transfers",
    "POST /api/v1/transfers/{id}/close",
    "POST /api/v1/transfers/{id}/void",
    "POST /api/v1/movements/{id}/operation",
    "POST /api/v1/tanks/{id}/metered",
    "POST /api/v1/tanks/{id}/metered-file",
    "POST /api/v1/tanks/{id}/lab-density",
    "POST /api/v1/calculations",
    "POST /api/v1/calculations/cars",
}


def operations(web):
    for path, methods in web.get("/openapi.json")["paths"].items():
        for method in methods:
            yield f"{method.upper()} {path}"


def status(web, operation, headers):
    method, path = operation.split()
    return web.http.request(method, re.sub(r"{\w+}", "1", path), json={}, headers=headers).status_code


def writes(web):
    return [
        found for found in operations(web) if not found.startswith("GET") and found != "POST /api/v1/session"
    ]


def test_every_write_refuses_a_stranger_and_a_false_token(web):
    for headers in (ELSEWHERE, ELSEWHERE | {"Authorization": "Bearer false"}):
        assert {found: status(web, found, headers) for found in writes(web)} == dict.fromkeys(
            writes(web), 401
        )


def test_only_silence_needs_no_login_at_the_panel_pc(web):
    open_writes = {found for found in writes(web) if status(web, found, {}) != 401}
    assert open_writes == {"POST /api/v1/silence", "POST /api/v1/tanks/{id}/silence"}


def test_an_operator_is_refused_all_but_an_operators_work_and_an_engineer_nothing(web):
    # Logging out goes last.
    ordered = sorted(writes(web), key=lambda found: found == "DELETE /api/v1/session")
    assert {
        found for found in ordered if status(web, found, web.headers("operator")) != 403
    } == OPERATOR_WRITES
    assert [found for found in ordered if status(web, found, web.headers("engineer")) in (401, 403)] == []


def test_login_to_view_closes_every_read_but_the_health_check(make_web):
    web = make_web(panel={"login_to_view": True})
    pages = [f"GET {path}" for path in ("/", "/tanks/1", "/audit", "/system", "/docs", "/api/v1/live")]
    reads = [found for found in operations(web) if found.startswith("GET")] + pages
    assert [found for found in reads if status(web, found, {}) != 401] == ["GET /healthz"]
    assert web.get("/api/v1/tanks/1", role="operator")["mass_t"] == 8.4
    assert web.post("/api/v1/tanks/1/silence").json() == {"horn": False}
