from concurrent.futures import ThreadPoolExecutor

from controller.access.users import add_user, remove_user, users_file
from tests.support.running import PASSWORD

RESET = "/api/v1/tanks/1/pump-reset"


def bearer(response):
    return {"Authorization": f"Bearer {response.json()['token']}"}


def test_a_wrong_password_and_an_unknown_name_get_the_same_answer(web):
    wrong, unknown = web.log_in("operator", "not the one"), web.log_in("secret in the wrong field")
    assert (wrong.status_code, wrong.json()) == (401, unknown.json())
    web.run(1)
    assert [record.body["name"] for record in web.recorder.records(kinds=["login_failed"])] == [
        "operator",
        None,
    ]


def test_guessing_gets_429_even_in_parallel_but_never_blocks_silence_or_a_session(web):
    headers = web.headers("operator")
    web.bench.tanks["1"].level_mm = 2300
    web.run(1)
    with ThreadPoolExecutor(12) as pool:
        statuses = sorted(pool.map(lambda n: web.log_in("operator", f"guess {n}").status_code, range(12)))
    assert statuses == [401] * 5 + [429] * 7
    assert web.log_in("operator").headers["Retry-After"] == "60"
    assert web.bench.relay("horn")
    assert web.post("/api/v1/tanks/1/silence").status_code == 200
    assert not web.bench.relay("horn")
    assert web.http.post(RESET, headers=headers).status_code == 200
    web.bench.clock.advance(60)
    assert web.log_in("operator").status_code == 200


def test_a_session_ends_when_idle_and_after_a_day_however_busy(make_web):
    web = make_web(panel={"session_minutes": 600})
    busy, idle = bearer(web.log_in("operator")), bearer(web.log_in("operator"))

    def status_after(hours, headers):
        web.bench.clock.advance(hours * 3600)
        return web.http.post("/api/v1/alarms/acknowledge", json={"ids": []}, headers=headers).status_code

    assert [status_after(9, busy), status_after(9, busy), status_after(0, idle)] == [200, 200, 401]
    assert status_after(6, busy) == 401


def test_logging_out_ends_the_token(web):
    headers = bearer(web.log_in("operator"))
    assert web.http.delete("/api/v1/session", headers=headers).status_code == 204
    assert web.http.post(RESET, headers=headers).status_code == 401


def test_users_added_and_removed_while_running_take_effect_and_are_audited(web):
    data_dir = web.service.site.data_dir
    add_user(data_dir, "Сидоров", "operator", PASSWORD)
    headers = bearer(web.log_in("сидоров"))
    assert web.http.post(RESET, headers=headers).status_code == 200
    remove_user(data_dir, "Сидоров")
    assert web.http.post(RESET, headers=headers).status_code == 401
    web.run(1)
    assert [(r.kind, r.body["name"]) for r in web.recorder.records(kinds=["user_added", "user_removed"])] == [
        ("user_added", "Сидоров"),
        ("user_removed", "Сидоров"),
    ]


def test_a_damaged_users_file_is_an_alarm_and_locks_nobody_out(web):
    users_file(web.service.site.data_dir).write_bytes(b"\0" * 100)
    assert web.log_in("operator").status_code == 200
    assert web.bench.active_alarms() == {"storage::users"}


def test_the_cookie_reads_but_neither_writes_nor_keeps_the_session_alive(make_web):
    web = make_web(panel={"login_to_view": True, "session_minutes": 10})
    cookie = {"Cookie": f"simon3m_session={web.log_in('operator').json()['token']}"}
    assert web.http.post(RESET, headers=cookie).status_code == 401
    web.bench.clock.advance(9 * 60)
    assert web.http.get("/api/v1/tanks", headers=cookie).status_code == 200
    with web.http.stream("GET", "/api/v1/live", headers=cookie) as stream:
        web.bench.clock.advance(60)
        assert stream.read().endswith(b"event: session\ndata: ended\n\n")
    assert web.http.get("/api/v1/tanks", headers=cookie).status_code == 401
