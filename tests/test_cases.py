"""The worked cases in cases/, and the same as people save them in messy/. Each params.yaml shows its arithmetic."""

import re
from collections import Counter
from decimal import Decimal

import pytest
from support import CASES, MESSY, load_accepting, refusal, rows_of

FOLDERS = sorted(path.parent for root in (CASES, MESSY) for path in root.glob("*/params.yaml"))


@pytest.mark.parametrize("case", [f for f in FOLDERS if (f / "expected").is_dir()], ids=lambda folder: folder.name)
def test_a_worked_case_gives_its_tables_to_the_cent(case):
    analysis = load_accepting(case / "params.yaml")
    for path in (case / "expected").glob("*.csv"):
        want, got = rows_of(path.read_bytes()), rows_of(analysis.result(path.stem).csv())
        columns = [column for column in want[0] if column != "score"] if want else []
        assert Counter(tuple(r[c] for c in columns) for r in got) == Counter(tuple(r[c] for c in columns) for r in want)
        scores = {(row["category"], row["member"]): row["score"] for row in got if "score" in row}
        for row in (row for row in want if "score" in row):
            assert abs(Decimal(scores[row["category"], row["member"]]) - Decimal(row["score"])) <= Decimal("0.000001")


@pytest.mark.parametrize("case", [f for f in FOLDERS if (f / "refused.txt").exists()], ids=lambda folder: folder.name)
def test_a_bad_case_is_refused_in_words_that_name_the_fault(case):
    message = refusal(case / "params.yaml")
    for word in (case / "refused.txt").read_text(encoding="utf-8").splitlines():
        assert re.search(rf"(?<!\w){re.escape(word)}(?!\w)", message, re.IGNORECASE)
