"""How often a dressed table is misread or refused, and how long the largest files take."""

import os
import time
from collections import Counter
from functools import partial

from config.problems import BadInputError
from config.tables import parse_table
from tests.config.tables.documents import docx, pdf, rtf, typed
from tests.config.tables.dress import DOCUMENT_FORMATS, TEXT_FORMATS, belted, dressed
from tests.config.tables.samples import points


def outcome(case):
    try:
        return "right" if points(parse_table(case.data, "table")) == case.rows else "MISREAD"
    except BadInputError:
        return "refused"


def sweep(name, make, count):
    outcomes = Counter()
    for seed in range(20_000, 20_000 + count):
        result = outcome(make(seed))
        outcomes[result] += 1
        if result == "MISREAD":
            print(f"{name}: seed {seed} is MISREAD", flush=True)
    print(f"{name}: {dict(outcomes)}", flush=True)


def cells(levels_mm):
    return [cell for mm in levels_mm for cell in (mm, f"{0.4 * mm:.3f}")]


def printout(pages):
    """Four blocks of 60 rows a page, a millimetre apart."""
    heading = ["Уровень, мм", "Вместимость, м3"] * 4
    return [
        [f"Лист {page + 1}", heading]
        + [cells(range(240 * page + line, 240 * (page + 1), 60)) for line in range(60)]
        for page in range(pages)
    ]


def timed(name, data):
    started, processor = time.monotonic(), sum(os.times()[:4])
    try:
        result = f"{len(parse_table(data, name).table.rows)} rows"
    except BadInputError as error:
        result = error.problems[0].message
    wall, processor = time.monotonic() - started, sum(os.times()[:4]) - processor
    print(f"{name}: {wall:.1f} s, {processor:.1f} s of CPU; {result}")


def main():
    sweep("text", partial(dressed, formats=TEXT_FORMATS), 2000)
    sweep("documents", partial(dressed, formats=DOCUMENT_FORMATS), 150)
    sweep("add-ons among the rows", belted, 500)
    for save, pages in ((pdf, typed(printout(100))), (rtf, printout(100)), (docx, printout(100))):
        timed(f"{save.__name__} of 100 pages", save(pages))
    timed("pdf of 501 pages", pdf(typed(printout(1)) * 501))
    timed("pdf of 3,000,000 letters", pdf([["1234567 " * 25] * 110] * 140))
    timed("rtf of 19 MB", rtf([["1 2"] * 1_300_000]))


if __name__ == "__main__":
    main()
