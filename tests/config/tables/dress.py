"""A known table in a random dress: titles, page headers, footers, blocks, add-ons, separators and formats."""

import math
import random
from dataclasses import dataclass

from tests.config.tables.documents import docx, pdf, plain_text, rtf, typed
from tests.config.tables.samples import xlsx

TEXT_FORMATS = ("delimited", "typed", "ruled")
DOCUMENT_FORMATS = ("xlsx", "rtf", "typed rtf", "docx", "typed docx", "pdf")

LEVELS = {
    1: (("Уровень,", "мм"), ("Level", "(mm)"), ("Dip", "mm")),
    10: (("Уровень,", "см"), ("Высота взлива,", "см"), ("Level", "(cm)")),
    25.4: (("Depth", "inches"), ("Level", "(in)")),
}
VOLUMES = {
    1: (("Вместимость,", "м3"), ("Объём,", "куб.м"), ("Volume", "(m3)")),
    0.001: (("Объём,", "л"), ("Volume", "(litres)")),
    0.003785411784: (("Capacity", "gallons"), ("Volume", "(US gal)")),
    0.158987294928: (("Volume", "barrels"),),
}


@dataclass
class Dressed:
    data: bytes
    rows: list
    kind: str


def dressed(seed, formats=TEXT_FORMATS):
    chance = random.Random(seed)
    level_mm, volume_m3 = chance.choice([(10, 1)] * 4 + [(a, b) for a in LEVELS for b in VOLUMES])
    rows, digits = _table(chance, level_mm, volume_m3)
    headings = [chance.choice(LEVELS[level_mm]), chance.choice(VOLUMES[volume_m3])]
    pages, per_block = _pages(chance, rows, headings, _speller(chance), digits, level_mm == 10)
    kind = chance.choice(formats)
    expected = [(round(level * level_mm, 6), round(volume * volume_m3, 12)) for level, volume in rows]
    return Dressed(_saved(chance, pages, kind, per_block), expected, kind)


def belted(seed):
    """An upright tank whose belts' names and add-ons are printed among its rows, wherever a block ends."""
    chance = random.Random(seed)
    rise, belt = chance.choice([0.334, 0.7311, 0.8547, 1.81, 4.07]), chance.choice([49, 74, 149, 150])
    dead, levels = (
        chance.choice([0, 3.3 * rise]),
        range(chance.choice([0, 1, 10, 25]), chance.randint(240, 330)),
    )
    rows = [(level, round(dead + rise * level + 1e-6 * level**2, 3)) for level in levels]
    caption = chance.choice([[], [["", ""]], [["мм", "м3"]], [["Средняя", "вмест."], ["мм", "м3"]]])
    name = chance.choice([lambda n: [], lambda n: [["Пояс", n]], lambda n: [[f"{n} пояс", ""]]])
    cells = name(1)
    for level, volume in rows:
        cells.append([level, f"{volume:.3f}"])
        if level and (level % belt == 0 or level == levels[-1]):
            cells += caption + [[mm, f"{(rise + 2e-6 * level) * mm / 10:.3f}"] for mm in range(1, 10)]
            cells += name(level // belt + 1) if level < levels[-1] else []
    blocks, length, pages = chance.randint(2, 4), chance.randint(25, 55), []
    for start in range(0, len(cells), blocks * length):
        some = cells[start : start + blocks * length]
        body = [[cell for pair in some[at::length] for cell in pair] for at in range(min(length, len(some)))]
        pages.append(
            [f"Лист {len(pages) + 1}", ["Уровень,", "Объём,"] * blocks, ["см", "м3"] * blocks, *body]
        )
    kind = chance.choice(TEXT_FORMATS)
    return Dressed(_saved(chance, pages, kind, 2), [(10 * level, volume) for level, volume in rows], kind)


def _table(chance, level_mm, volume_m3):
    """An upright cylinder, perhaps over a dead volume, or one on its side."""
    upright = chance.random() < 0.5
    height, size = (
        (chance.uniform(3, 12), chance.uniform(9, 400))
        if upright
        else (chance.uniform(1.5, 3.2), chance.uniform(3, 12))
    )
    dead = chance.choice([0, 0.1 * size])

    def held(level):
        if upright:
            return dead + size * level
        angle = 2 * math.acos(1 - 2 * level / height)
        return size * height**2 * (angle - math.sin(angle)) / 8

    step = chance.choice({1: (10, 50, 100), 10: (1, 1, 5, 10), 25.4: (1, 2)}[level_mm])
    digits = 3 if volume_m3 == 1 else 2 if volume_m3 > 0.1 else chance.choice([0, 0, 1])
    levels = range(chance.choice([0, step, 3 * step]), int(1000 * height / level_mm), step)[:260]
    return [(level, round(held(level * level_mm / 1000) / volume_m3, digits)) for level in levels], digits


def _speller(chance):
    point, thousands = chance.choice([(".", ""), (",", ""), (",", ""), (",", " "), (".", ","), (",", "\xa0")])
    return lambda value, digits: f"{value:,.{digits}f}".translate({ord(","): thousands, ord("."): point})


def _notes(chance, tank, page):
    number = chance.choice([chance.randint(1, 30), chance.randint(100, 999), chance.randint(1000, 12000)])
    figure = chance.choice(["731.4", "0,845", "1,250", "12.500", number])
    return [
        "ГРАДУИРОВОЧНАЯ ТАБЛИЦА",
        f"Резервуар № {tank}",
        f"Страница {page} из 12",
        f"- {page} -",
        f"DEPOT:   {figure}     TANK NR:   {tank}     PRODUCT: DIESEL",
        f"Дата 12.03.2024     Лист {page}",
        "Поверитель ____________ Иванов И. И.",
        "ГОСТ 8.570-2000",
        ["Резервуар №", tank],
        ["Высота мёртвой полости, мм", number],
        ["Плотность", figure],
        ["Site", "Brick factory"],
        ["Заказ", number, "Лист", page],
        ["", page],
        [page],
    ]


def _pages(chance, rows, headings, spell, digits, in_cm):
    blocks, length = chance.randint(1, 4), chance.choice([10, 25, 40, 50])
    with_capacity, across = chance.random() < 0.3, chance.random() < 0.15
    if with_capacity:
        headings = [*headings, ("Коэф.", "вместимости")]
    heading = [[" ".join(each) for each in headings] * blocks]
    if chance.random() < 0.5:
        heading = [list(line) * blocks for line in zip(*headings, strict=True)]
    if chance.random() < 0.2:
        heading.append(list(range(1, len(headings) * blocks + 1)))
    rise = (rows[-1][1] - rows[-2][1]) / (rows[-1][0] - rows[-2][0]) / 10
    addons = chance.choice(["", "beside", "under", "in threes", "along"]) if in_cm else ""
    repeats, tank, pages = chance.random() < 0.8, chance.randint(1, 300), []
    for number, start in enumerate(range(0, len(rows), blocks * length), 1):
        some = rows[start : start + blocks * length]
        cells = [[level, spell(volume, digits), *[spell(rise, 4)] * with_capacity] for level, volume in some]
        height = chance.choice([length, math.ceil(len(some) / blocks)])
        lines = (
            [cells[at : at + blocks] for at in range(0, len(cells), blocks)]
            if across
            else [cells[at::height] for at in range(min(height, len(cells)))]
        )
        body = [[cell for block in line for cell in block] for line in lines]
        above = [list(line) for line in heading] if repeats or number == 1 else []
        _add(
            chance,
            addons,
            above,
            body,
            [spell(rise * mm, digits + 1) for mm in range(1, 10)],
            len(heading[0]),
        )
        if chance.random() < 0.2:
            body.insert(chance.randint(1, len(body)), f"{number} пояс")
        notes = _notes(chance, tank, number)
        pages.append(
            [
                *chance.sample(notes, chance.randint(0, 4)),
                *above,
                *body,
                *chance.sample(notes, chance.randint(0, 2)),
            ]
        )
    if chance.random() < 0.2:
        pages[-1].append(["Итого", spell(rows[-1][1], digits)])
    return pages, len(headings)


def _add(chance, addons, heading, body, volumes, width):
    """What 1 to 9 mm add to a row."""
    pairs = [[mm, volume] for mm, volume in enumerate(volumes, 1)]
    caption = chance.choice([[], ["Вместимость на 1 мм"], [["мм", "м3"]]])
    if addons == "beside" and len(body) >= 9:
        for line, more in zip([*heading[:1], *body], [*[["мм", "м3"]][: len(heading)], *pairs], strict=False):
            line += [""] * (width - len(line)) + more
    elif addons == "under":
        body += caption + pairs
    elif addons == "in threes":
        body += caption + [pairs[at] + pairs[at + 3] + pairs[at + 6] for at in range(3)]
    elif addons == "along":
        body += [["мм", *range(1, 10)], ["м3", *volumes]]


def _saved(chance, pages, kind, per_block):
    if kind == "xlsx":
        return xlsx({"1": [[line] if isinstance(line, str) else line for page in pages for line in page]})
    if kind in ("rtf", "docx"):
        return rtf(pages) if kind == "rtf" else docx(pages)
    if kind == "delimited":
        text = plain_text(pages, chance.choice(";;\t,|~"))
    else:
        ruled = kind == "ruled" or (kind != "typed" and chance.random() < 0.5)
        align = chance.choice([str.rjust, str.rjust, str.center, str.ljust])
        rule, every = (chance.choice("|│:!"), chance.choice([1, per_block])) if ruled else ("", 1)
        pages = typed(pages, align, " " * chance.randint(2, 5), rule, every)
        if kind in DOCUMENT_FORMATS:
            return {"typed rtf": rtf, "typed docx": docx, "pdf": pdf}[kind](pages)
        text = plain_text(pages)
    encoding = chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp866" if "│" in text else "cp1251"])
    return text.replace("\n", chance.choice(["\n", "\r\n"])).encode(encoding)
