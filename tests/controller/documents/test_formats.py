import csv
import io
import zipfile
from datetime import UTC, datetime

import pytest
from python_calamine import CalamineWorkbook

from calc.message import say
from controller.documents.delimited import to_csv
from controller.documents.model import Document, Fields, Heading, Notes, Number, Signatures, Table
from controller.documents.page import to_html, to_paper
from controller.documents.workbook import to_xlsx

NOON = datetime(2030, 1, 31, 12, 0, 5, tzinfo=UTC)
FORMULAS = ["=1+1", "+7 900", "-2+3", "@SUM(A1)", " =1", "\t=1", "{=1+1}", "a,=1+1", "a;=1+1", "a\n=1"]


def act(text="ДТ"):
    return Document(
        say("APPROVED"),
        [
            Fields([("Product", text), ("By hand", None)]),
            Heading("Figures"),
            Table(
                ["Time", "Mass", "Limit", "Text"],
                [[NOON, Number(-1234.5675, 3), Number(0.23, 2, "±"), text]],
                totals=[["Sum", Number(None, 3), None, 7]],
            ),
            Notes([text]),
            Signatures([("Operator", text)]),
        ],
        organisation=text,
        mark="DRAFT",
    )


def sheet_rows(data):
    return CalamineWorkbook.from_filelike(io.BytesIO(data)).get_sheet_by_index(0).to_python()


def test_russian_csv_has_a_mark_semicolons_and_decimal_commas():
    data = to_csv(act(), "ru")
    assert data.startswith(b"\xef\xbb\xbfDRAFT\r\n")
    assert "\r\nУТВЕРЖДАЮ\r\n" in data.decode()
    assert "\r\n31.01.2030 12:00:05;-1234,568;0,23;ДТ\r\nSum;;;7\r\n" in data.decode()


def test_english_csv_has_commas_and_decimal_points():
    assert "\r\n2030-01-31 12:00:05,-1234.568,0.23,ДТ\r\n" in to_csv(act(), "en").decode()


@pytest.mark.parametrize("text", FORMULAS)
@pytest.mark.parametrize("language", ["ru", "en"])
@pytest.mark.parametrize("separator", [";", ","])
def test_no_csv_cell_is_a_formula_whichever_separator_excel_expects(text, language, separator):
    document = Document("Title", [Table(["a", "b"], [[text, text], ["x", text]])])
    rows = csv.reader(io.StringIO(to_csv(document, language).decode("utf-8-sig")), delimiter=separator)
    assert not [cell for row in rows for cell in row if cell.strip().startswith(tuple("=+-@"))]


def test_a_workbook_holds_numbers_and_dates():
    rows = sheet_rows(to_xlsx(act(), "ru"))
    assert [NOON.replace(tzinfo=None), -1234.568, 0.23, "ДТ"] in rows
    assert ["Sum", "", "", 7] in rows
    assert rows[2][0] == "УТВЕРЖДАЮ"


@pytest.mark.parametrize("text", [*FORMULAS, "http://example.org", "007", "<r>&</r>"])
def test_a_workbook_keeps_text_as_text(text):
    data = to_xlsx(act(text), "en")
    assert sheet_rows(data)[1][0].rstrip(" ") == text
    sheet = zipfile.ZipFile(io.BytesIO(data)).read("xl/worksheets/sheet1.xml")
    assert b"<f" not in sheet
    assert b"hyperlink" not in sheet


def test_a_page_shows_markup_as_characters_and_figures_in_its_language():
    page = to_html(act("<b>ДТ</b>"), "ru")
    assert "<b>" not in page
    assert page.count("&lt;b&gt;ДТ&lt;/b&gt;") == 5
    assert "-1\xa0234,568" in page
    assert "±0,23" in page


def test_a_file_needs_no_other_and_a_sheet_for_the_panel_has_no_inline_style():
    alone = to_html(act(), "en")
    assert "size: A4" in alone
    assert "href" not in alone
    assert to_paper(act(), "en") in alone
    assert "style" not in to_paper(act(), "en")
