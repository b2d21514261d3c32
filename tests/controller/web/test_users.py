import getpass
import re

import pytest

from controller.access.users import change_user, pin_hash, remove_user
from tests.support.running import PASSWORD

THIS_USER = {"kiosk_user": getpass.getuser()}
ANOTHER_USER = {"kiosk_user": "nobody"}


def with_a_pin(web):
    change_user(web.service.site.data_dir, "operator", pin_hash=pin_hash("0417"))
    return web


def by_pin(web, pin="0417", name="operator", **options):
    return web.http.post("/login/pin", json={"name": name, "pin": pin}, **options)


def test_a_pin_works_at_the_kiosk_and_is_throttled_with_the_password(make_web):
    web = with_a_pin(make_web(panel=THIS_USER))
    assert web.get("/login/names") == ["operator"]
    assert by_pin(web).json()["role"] == "operator"
    assert web.log_in("operator", "0417").status_code == 401
    assert by_pin(web, "", "engineer").status_code == 401
    assert [by_pin(web, pin).status_code for pin in ("417", PASSWORD, "1", "2", "0417")] == [401] * 4 + [429]


def test_a_pin_does_not_work_through_a_proxy_whether_or_not_it_says_so(make_web):
    assert (
        by_pin(with_a_pin(make_web(panel=THIS_USER)), headers={"X-Forwarded-For": "192.0.2.1"}).status_code
        == 403
    )
    web = with_a_pin(make_web(panel=ANOTHER_USER))
    assert by_pin(web).status_code == 403
    assert web.get("/login/names") == []


@pytest.mark.parametrize(("panel", "is_shown"), [(THIS_USER, True), (ANOTHER_USER, False)])
def test_only_the_kiosk_shows_the_first_engineers_code(make_web, panel, is_shown):
    web = make_web(panel=panel)
    assert web.http.get("/welcome").is_redirect
    remove_user(web.service.site.data_dir, "engineer")
    assert bool(re.search(r"code \d{8}", web.http.get("/welcome").text)) == is_shown


def test_the_code_makes_one_engineer_and_cannot_be_guessed(make_web):
    web = make_web(panel=THIS_USER)
    remove_user(web.service.site.data_dir, "engineer")
    code = re.search(r"code (\d{8})", web.http.get("/welcome").text)[1]

    def welcome(code, name="Kim", password=PASSWORD):
        return web.post("/welcome", {"code": code, "name": name, "password": password})

    assert [welcome(wrong).status_code for wrong in ("", "ы", "1", "2", "3", code)] == [401] * 5 + [429]
    web.run(61)
    assert welcome(code, password="short").status_code == 422
    assert welcome(code).json()["role"] == "engineer"
    assert welcome(code, "Lee").status_code == 409


def test_an_engineer_adds_changes_and_removes_users_under_audit(web):
    def post(path, **account):
        return web.post(f"/users{path}", account, role="engineer").status_code

    assert post("", name="Kim", role="operator", password=PASSWORD, pin="12") == 422
    assert post("", name="Kim", role="operator", password=PASSWORD) == 204
    session = {"Authorization": f"Bearer {web.log_in('Kim').json()['token']}"}

    def is_logged_in():
        return web.http.post("/api/v1/alarms/acknowledge", json={"ids": []}, headers=session).is_success

    assert post("/change", name="kim", role="operator", full_name="<i>Ким А. А.") == 204
    assert is_logged_in()
    assert "&lt;i&gt;Ким А. А." in web.http.get("/users", headers=web.headers("engineer")).text
    assert post("/change", name="Kim", role="operator", password="another password") == 204
    assert not is_logged_in()
    assert post("/remove", name="Engineer") == post("/change", name="engineer", role="operator") == 409
    assert post("/remove", name="Kim") == 204
    web.run(1)
    changes = web.recorder.records(kinds=["user_added", "user_changed", "user_removed"])
    assert [(record.kind[5:], record.who) for record in changes] == [
        (kind, "engineer") for kind in ("added", "changed", "changed", "removed")
    ]
