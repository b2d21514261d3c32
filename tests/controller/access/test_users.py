import stat
from concurrent.futures import ThreadPoolExecutor

import pytest

from calc.message import RefusedError
from config.problems import BadInputError
from controller.access.users import add_user, password_matches, read_users, remove_user, users_file

PASSWORD = "пароль из букв"


def test_only_an_argon2id_hash_is_kept_and_only_the_owner_can_read_it(tmp_path):
    add_user(tmp_path / "new", "Иванов", "operator", PASSWORD)
    path = users_file(tmp_path / "new")
    assert "$argon2id$" in path.read_text()
    assert PASSWORD not in path.read_text()
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    user = read_users(tmp_path / "new")["иванов"]
    assert password_matches(user, PASSWORD)
    assert not password_matches(user, PASSWORD.upper())
    assert not password_matches(None, PASSWORD)


def test_a_letter_typed_as_two_code_points_is_the_same_password(tmp_path):
    add_user(tmp_path, "a", "operator", "красный кран")
    assert password_matches(read_users(tmp_path)["a"], "красныи\N{COMBINING BREVE} кран")


@pytest.mark.parametrize(
    ("name", "password"),
    [
        ("", PASSWORD),
        ("<b>", PASSWORD),
        ("a\nb", PASSWORD),
        ("x" * 65, PASSWORD),
        ("a", "1234567"),
        ("a", "x" * 257),
        ("a", "with a\ttab"),
    ],
)
def test_a_bad_name_or_password_adds_nobody(tmp_path, name, password):
    with pytest.raises(RefusedError):
        add_user(tmp_path, name, "operator", password)
    assert read_users(tmp_path) == {}


def test_adding_never_replaces_a_user(tmp_path):
    add_user(tmp_path, "Petrov", "operator", PASSWORD)
    with pytest.raises(RefusedError, match="remove the user first"):
        add_user(tmp_path, "PETROV", "engineer", PASSWORD)
    assert read_users(tmp_path)["petrov"].role == "operator"
    remove_user(tmp_path, "petrov")
    with pytest.raises(RefusedError, match="no user"):
        remove_user(tmp_path, "petrov")


def test_users_added_at_once_are_all_kept(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda name: add_user(tmp_path, name, "operator", PASSWORD), "abcd"))
    assert sorted(read_users(tmp_path)) == list("abcd")


def test_a_damaged_file_is_refused_and_left_as_it_is(tmp_path):
    users_file(tmp_path).write_text('[{"name": "a"')
    with pytest.raises(BadInputError, match="damaged"):
        add_user(tmp_path, "b", "operator", PASSWORD)
    assert users_file(tmp_path).read_text() == '[{"name": "a"'
