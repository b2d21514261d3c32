"""Seeded random damage to each kind of users' file gives a result or a clear error, and nothing else."""

import re
from random import Random

import pytest

from config.problems import BadInputError
from config.site_loader import load_site
from config.tables import read_table
from controller.cli.calc import calc
from controller.cli.check import check
from controller.cli.init import init
from controller.gauging.inputs import Inputs
from controller.gauging.state import gauge

ROUNDS = 150
VALUES = (
    *(b"0", b"-1", b"1e308", b"1e-308", b"nan", b"inf", b"9" * 400, b"0.5", b"1,5", b"true", b'""', b'"x"'),
    *(b"[]", b"[1, 2]", b"{}", b"{ a = 1 }", b"2030-01-01", b'"\\u0000"', b'"."', b'"/dev/zero"'),
)
JOB = """
method = "fuel-oil-tank"
table = "sample-table.csv"
rod = "steel"
table_error_pct = 0.25
level_error_mm = 2
density_error_kg_m3 = 0.5
temperature_error_c = 0.2
[[states]]
level_mm = 2000
temperature_c = 60
lab_density_kg_m3 = 950
lab_temperature_c = 40
[[states]]
level_mm = 600
temperature_c = 55
lab_density_kg_m3 = 951
lab_temperature_c = 40
"""


def damaged(data, chance):
    for _ in range(chance.randint(1, 3)):
        lines, at = data.splitlines(keepends=True) or [b""], chance.randrange(len(data) + 1)
        value = chance.choice(list(re.finditer(rb'"[^"\n]*"|\b\d[\d.]*|$', data)))
        line = chance.randrange(len(lines))
        data = chance.choice(
            [
                *[data[: value.start()] + chance.choice(VALUES) + data[value.end() :]] * 5,
                data[:at],
                data[:at] + chance.randbytes(chance.randint(1, 4)) + data[at + 1 :],
                b"".join(lines[:line] + lines[line + 1 :]),
                b"".join([*lines[:line], chance.choice(lines), *lines[line:]]),
            ]
        )
    return data


def use_site(folder):
    check(folder / "site.toml")
    for tank in load_site(folder / "site.toml").tanks.values():
        for pressure_mbar in (0, 100, 490):
            gauge(tank, Inputs(pressure_mbar, 0, 840, 20, 20))


@pytest.mark.parametrize(
    ("name", "use"),
    [
        ("site.toml", use_site),
        ("plot-3b.toml", use_site),
        ("sample-table.csv", lambda folder: read_table(folder / "sample-table.csv") and use_site(folder)),
        ("job.toml", lambda folder: calc(folder / "job.toml", as_json=True)),
    ],
    ids=["site", "profile", "table", "job"],
)
def test_damage_gives_a_result_or_an_error_that_names_a_file(tmp_path, name, use):
    init(tmp_path)
    (tmp_path / "job.toml").write_text(JOB)
    sound = re.sub(rb"#.*", b"", (tmp_path / name).read_bytes())
    chance, refusals = Random(name), []
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged(sound, chance))
        try:
            use(tmp_path)
        except BadInputError as error:
            refusals.append(error.problems)
    assert 0 < len(refusals) < ROUNDS
    assert all(problems and all(p.file and str(p.message) for p in problems) for problems in refusals)
