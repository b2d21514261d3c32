"""Pages of a printout, saved as text, RTF, DOCX or PDF.

A page is a list of lines. A line is a paragraph if it is a string, and else a row of a table.
"""

import io
import zipfile
from xml.sax.saxutils import escape


def widths(pages):
    rows = [line for page in pages for line in page if not isinstance(line, str)]
    count = max(map(len, rows), default=0)
    return [max(len(str(row[column])) for row in rows if column < len(row)) for column in range(count)]


def typed(pages, align=str.rjust, gap="  ", rule="", ruled_every=1):
    """Every row as a paragraph of fixed width, with a rule after so many cells."""
    sizes = widths(pages)

    def row(cells):
        cells = [
            align(str(cell), size) for cell, size in zip([*cells, *[""] * len(sizes)], sizes, strict=False)
        ]
        groups = [gap.join(cells[start : start + ruled_every]) for start in range(0, len(cells), ruled_every)]
        return rule + f" {rule} ".join(groups) + rule if rule else gap.join(groups).rstrip()

    return [[line if isinstance(line, str) else row(line) for line in page] for page in pages]


def plain_text(pages, separator=";"):
    def cell(value):
        return f'"{value}"' if separator in str(value) else str(value)

    lines = (
        line if isinstance(line, str) else separator.join(map(cell, line)) for page in pages for line in page
    )
    return "\n".join(lines) + "\n"


def rtf(pages):
    def escaped(text):
        return "".join(
            letter
            if letter.isascii()
            else f"\\'{letter.encode('cp1251')[0]:02x}"
            if "А" <= letter <= "я"
            else f"\\u{ord(letter)}?"
            for letter in str(text)
        )

    def line(cells):
        if isinstance(cells, str):
            return f"\\pard {escaped(cells)}\\par\n"
        edges = "".join(f"\\cellx{1200 * column}" for column in range(1, len(cells) + 1))
        return f"\\trowd{edges}\\pard\\intbl " + "".join(f"{escaped(c)}\\cell " for c in cells) + "\\row\n"

    body = "\\page ".join("".join(map(line, page)) for page in pages)
    fonts = "{\\fonttbl{\\f0\\fmodern\\fcharset204 Courier New;}}"
    return f"{{\\rtf1\\ansi\\ansicpg1251\\deff0{fonts}\\f0\\fs16 {body}}}".encode()


def paragraph(text):
    return f'<w:p><w:r><w:t xml:space="preserve">{escape(str(text))}</w:t></w:r></w:p>'


def docx(pages):
    def line(cells):
        if isinstance(cells, str):
            return paragraph(cells)
        return f"<w:tbl><w:tr>{''.join(f'<w:tc>{paragraph(cell)}</w:tc>' for cell in cells)}</w:tr></w:tbl>"

    return docx_of("".join(line(each) for page in pages for each in page).replace("</w:tbl><w:tbl>", ""))


def docx_of(body):
    schemas, kinds = "http://schemas.openxmlformats.org", "application/vnd.openxmlformats"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{schemas}/package/2006/content-types">'
        f'<Default Extension="rels" ContentType="{kinds}-package.relationships+xml"/>'
        '<Override PartName="/word/document.xml" '
        f'ContentType="{kinds}-officedocument.wordprocessingml.document.main+xml"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{schemas}/package/2006/relationships">'
        f'<Relationship Id="rId1" Type="{schemas}/officeDocument/2006/relationships/officeDocument" '
        'Target="word/document.xml"/></Relationships>',
        "word/document.xml": f'<w:document xmlns:w="{schemas}/wordprocessingml/2006/main">'
        f"<w:body>{body}</w:body></w:document>",
    }
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


SCAN = None


def pdf(pages, turned=False):
    """Typed pages in Courier, with a map from its codes to Unicode. A page that is `SCAN` is a picture."""
    letters = sorted(
        {letter for page in pages for line in page or () for letter in line if not letter.isascii()}
    )
    codes = {letter: 161 + index for index, letter in enumerate(letters)}
    mapping = "".join(f"<{code:02x}><{ord(letter):04x}>" for letter, code in codes.items())
    objects = [
        "<</Type/Catalog/Pages 2 0 R>>",
        f"<</Type/Pages/Count {len(pages)}/Kids[{' '.join(f'{5 + 2 * n} 0 R' for n in range(len(pages)))}]>>",
        "<</Type/Font/Subtype/Type1/BaseFont/Courier/Encoding/WinAnsiEncoding/ToUnicode 4 0 R>>",
        stream(
            "begincmap 1 begincodespacerange <00><ff> endcodespacerange 1 beginbfrange <20><7e><0020> "
            f"endbfrange {len(codes)} beginbfchar {mapping} endbfchar endcmap"
        ),
    ]
    for page in pages:
        shown = "".join(f"<{bytes(codes.get(c, ord(c)) for c in line).hex()}>' " for line in page or ())
        matrix = "0 1 -1 0 20 20" if turned else "1 0 0 1 20 1170"
        picture = "q 1200 0 0 1200 0 0 cm BI /W 1/H 1/CS/G/BPC 8/F/AHx ID 80> EI Q"
        objects += [
            f"<</Type/Page/Parent 2 0 R/MediaBox[0 0 1200 1200]/Rotate {90 * turned}"
            f"/Resources<</Font<</F 3 0 R>>>>/Contents {len(objects) + 2} 0 R>>",
            stream(picture if page is SCAN else f"BT /F 8 Tf 10 TL {matrix} Tm {shown}ET"),
        ]
    return _pdf_of(objects)


def set_pdf(texts):
    """One page in 10-point Helvetica, with each (left, bottom, text) drawn in its turn."""
    shown = "".join(f"1 0 0 1 {left} {bottom} Tm ({text}) Tj " for left, bottom, text in texts)
    return _pdf_of(
        [
            "<</Type/Catalog/Pages 2 0 R>>",
            "<</Type/Pages/Count 1/Kids[4 0 R]>>",
            "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>",
            "<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 840]/Resources<</Font<</F 3 0 R>>>>/Contents 5 0 R>>",
            stream(f"BT /F 10 Tf {shown}ET"),
        ]
    )


def _pdf_of(objects):
    content, offsets = "%PDF-1.4\n", []
    for number, body in enumerate(objects, 1):
        offsets.append(f"{len(content):010} 00000 n \n")
        content += f"{number} 0 obj\n{body}\nendobj\n"
    size = len(objects) + 1
    table = f"xref\n0 {size}\n0000000000 65535 f \n{''.join(offsets)}"
    return f"{content}{table}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{len(content)}\n%%EOF".encode()


def stream(content):
    return f"<</Length {len(content)}>>stream\n{content}\nendstream"
