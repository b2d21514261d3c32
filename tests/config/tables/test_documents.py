"""Printouts in RTF, DOCX and PDF."""

import subprocess
import sys

import pytest

from config.problems import BadInputError
from config.tables import parse_table
from tests.config.tables.documents import SCAN, docx_of, paragraph, pdf, rtf, set_pdf, typed
from tests.config.tables.samples import EXPECTED, ROWS, comma, points

RU = ("Уровень, см", "Объём, л")
UPRIGHT = [(level, round(1.507 + 0.731 * level, 3)) for level in range(1, 1181)]


def upright_printout():
    """A РВС-1000 in four blocks, with add-ons of millimetres in the middle of each page."""
    pages = []
    for number, start in enumerate(range(0, len(UPRIGHT), 160), 1):
        page = [f" НЕФТЕБАЗА:   731.4     РЕЗЕРВУАР N:   217     ЛИСТ  {number}"]
        page += ["|Уровень,|Объём,   " * 4 + "|", "|   см   |   м3    " * 4 + "|"]
        for at in range(start, start + 160, 40):
            rows = UPRIGHT[at : at + 40]
            page += ["".join(f"|{h:6}{v:12.3f}" for h, v in rows[line::10]) + "|" for line in range(10)]
            if at == start + 40:
                page += ["| мм |  м3   " * 3 + "|"]
                page += [
                    "".join(f"|{mm:3} |{0.0731 * mm:6.3f} " for mm in (n, n + 3, n + 6)) for n in (1, 2, 3)
                ]
        pages.append(page)
    return pages


@pytest.mark.parametrize("save", [rtf, lambda pages: pdf(pages, turned=True)], ids=["rtf", "turned pdf"])
def test_a_vertical_tank_over_many_pages(save):
    read = parse_table(save(upright_printout()), "table")
    assert points(read) == [(10 * level, volume) for level, volume in UPRIGHT]
    assert read.warnings == ()


def test_a_documents_library_is_never_loaded_in_the_reading_process():
    script = (
        "import sys; from config.tables import parse_table; parse_table(sys.stdin.buffer.read(), 'table');"
        "print(*{'pypdfium2', 'striprtf', 'docx', 'python_calamine'} & sys.modules.keys())"
    )
    done = subprocess.run([sys.executable, "-c", script], input=rtf([[RU, *ROWS]]), capture_output=True)
    assert (done.returncode, done.stdout.strip()) == (0, b"")


def test_cells_in_proportional_type_that_stand_closer_than_a_typewriters_space():
    """Three digits of Helvetica take 16.7 points, so `140` ends 5 points before `103.861`."""
    rows = UPRIGHT[139:169]
    texts = [(80, 812, "Dip,"), (80, 800, "cm"), (101.7, 812, "Volume,"), (101.7, 800, "m3")]
    for line, (level, volume) in enumerate(rows):
        texts += [(80, 788 - 12 * line, level), (101.7, 788 - 12 * line, f"{volume:.3f}")]
    assert points(parse_table(set_pdf(texts), "table")) == [(10 * level, volume) for level, volume in rows]


def test_a_spreadsheets_print_with_headings_on_the_left_and_numbers_on_the_right():
    texts = [(100 * column, 800, text) for column, text in enumerate(["cm", "litres"] * 2, 1)]
    for line, row in enumerate(ROWS[100:130]):
        texts += [(178, 788 - 12 * line, row[0]), (268, 788 - 12 * line, row[1])]
    assert points(parse_table(set_pdf(texts), "table")) == EXPECTED[100:130]


@pytest.mark.parametrize("mark", [r"{\deleted 7}", r"{\v 7}", r"\strike 7\strike0 ", r"{\super 1)}"])
def test_an_rtfs_unseen_digit_or_footnote_is_no_part_of_a_number(mark):
    assert points(parse_table(rtf([[RU, *((h, f"{v}{mark}") for h, v in ROWS)]]), "table")) == EXPECTED


def test_nor_is_a_docxs():
    marks = [("<w:vanish/>", "7"), ("<w:strike/>", "7"), ('<w:vertAlign w:val="superscript"/>', "1)")]
    runs = "".join(f"<w:r><w:rPr>{style}</w:rPr><w:t>{text}</w:t></w:r>" for style, text in marks)
    rows = "".join(
        paragraph(f"{level};{volume}").replace("</w:p>", f"{runs}</w:p>") for level, volume in ROWS
    )
    assert points(parse_table(docx_of(paragraph(";".join(RU)) + rows), "table")) == EXPECTED


def test_an_old_rtf_with_no_code_page_and_a_merged_heading():
    top = r"\trowd\cellx2000\cellx3000 Положение\cell Вместимость,\par м{\super 3}\cell\row "
    units = r"\trowd\cellx1000\cellx2000\cellx3000 \cell см\cell \cell\row "
    body = "".join(rf"\intbl 1\cell {level}\cell {comma(volume)}\cell\row " for level, volume in ROWS)
    text = rf"{{\rtf1\ansi {top}{units}{body}}}"
    assert points(parse_table(text.encode("cp1251"), "table")) == EXPECTED


def test_a_docx_with_a_whole_column_in_one_cell_and_a_deleted_digit():
    def row(*cells):
        return f"<w:tr>{''.join(f'<w:tc>{cell}</w:tc>' for cell in cells)}</w:tr>"

    levels, volumes = ("".join(map(paragraph, column)) for column in zip(*ROWS, strict=True))
    volumes = volumes.replace("</w:p>", "<w:del><w:r><w:t>7</w:t></w:r></w:del></w:p>")
    data = docx_of(f"<w:tbl>{row(*map(paragraph, RU))}{row(levels, volumes)}</w:tbl>")
    assert points(parse_table(data, "table")) == EXPECTED


def test_a_scanned_page_among_typed_ones_is_warned_of():
    (warning,) = parse_table(pdf([*typed([[RU, *ROWS[:100]]]), SCAN]), "table").warnings
    assert "these pages are scans and were not read: 2" in str(warning)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (pdf([SCAN, SCAN]), "a scan or a picture, with no text"),
        (pdf([[]] * 501), "more than 500 pages"),
        (pdf(typed([[RU, *ROWS[:50]], [*ROWS[50:60], (60, "4O12")]])), "page 2, line 11: at 60 cm"),
        (rtf([[RU, *ROWS]])[:9000], "damaged or cut short"),
        (b"\xd0\xcf\x11\xe0" + "WordDocument".encode("utf-16-le"), "save it as DOCX or RTF"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refused(data, words):
    with pytest.raises(BadInputError, match=words):
        parse_table(data, "table")
