from config.site_loader import load_site
from controller.access.users import password_matches, read_users
from tests.support.running import command
from tests.support.sites import write_site


def test_a_user_is_added_before_the_first_run_listed_and_removed(tmp_path):
    site = write_site(tmp_path)
    typed = "\ufeff два слова \r\n"
    added = command("user", "add", site, "Иванов", "--role", "engineer", "--password-stdin", input=typed)
    assert added.returncode == 0, added.stderr
    assert password_matches(read_users(load_site(site).data_dir)["иванов"], " два слова ")
    assert command("user", "list", site).stdout == "engineer  Иванов\n"
    assert command("user", "remove", site, "Иванов").returncode == 0
    assert read_users(load_site(site).data_dir) == {}


def test_no_password_is_bad_input_and_names_the_cure(tmp_path):
    arguments = ("user", "add", write_site(tmp_path), "a", "--role", "operator")
    empty, unasked = command(*arguments, "--password-stdin", input=""), command(*arguments, input="")
    assert (empty.returncode, unasked.returncode) == (2, 2)
    assert "8 to 256" in empty.stderr
    assert "--password-stdin" in unasked.stderr
