"""However a table is dressed, the reader gives that table or a refusal, and seldom a refusal."""

from config.problems import BadInputError
from config.tables import parse_table
from tests.config.tables.dress import DOCUMENT_FORMATS, TEXT_FORMATS, belted, dressed
from tests.config.tables.samples import points


def test_that_table_or_a_refusal_and_never_another():
    cases = [dressed(seed, TEXT_FORMATS) for seed in range(100)] + [belted(seed) for seed in range(30)]
    cases += [dressed(seed, [kind]) for seed, kind in enumerate(DOCUMENT_FORMATS * 2)]
    refused = 0
    for number, case in enumerate(cases):
        try:
            read = parse_table(case.data, "table")
        except BadInputError:
            refused += 1
        else:
            assert points(read) == case.rows, f"case {number}, {case.kind}"
    assert refused < 0.05 * len(cases)
