"""What Typer and the TOML parser have to say reaches a Russian terminal in Russian."""

import re
import sys

import pytest

from controller.cli.main import main


@pytest.fixture
def said(monkeypatch, capsys, tmp_path):
    def run(command):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setenv("LANGUAGE", "ru")
        monkeypatch.setattr(sys, "argv", ["simon3m", *command.split()])
        with pytest.raises(SystemExit):
            main()
        return "".join(capsys.readouterr())

    return run


def test_the_list_of_commands_has_whole_sentences(said):
    commands = said("table --help").partition("Команды:")[2]
    assert "пропущенные строки." in " ".join(commands.split())
    assert "..." not in commands


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("check", "Не указан аргумент"),
        ("check a.toml --all", "Нет параметра"),
        ("check a.toml", "не закрыта скобка или пропущена запятая (строка 1, позиция 8)"),
        ("calc a.toml --json=1", "не бывает значения"),
        ("user add a.toml A --role boss", "'boss' не входит в список"),
    ],
)
def test_a_mistake_is_named_with_no_english_phrase(said, tmp_path, command, cause):
    (tmp_path / "a.toml").write_text("[[tanks]\n")
    text = said(command)
    assert cause in text
    assert re.findall(r"[A-Z][a-z]+ [a-z]+", text) == []
