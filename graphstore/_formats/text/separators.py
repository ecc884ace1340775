"""Finding what separates the cells of a text file."""

import re
from collections import Counter
from itertools import islice

from graphstore._common.messages import quoted
from graphstore._formats.table import SAMPLE_ROWS
from graphstore._formats.text.records import BLANKS, Record, records
from graphstore._formats.text.vocabulary import NODE_NAMES, end_columns, is_number, named_column
from graphstore.errors import UsageError

# Where two fit equally, the one that is rarer inside names and numbers goes first.
SIGN_NAMES = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", BLANKS: "blanks"}


def given_separator(text: str) -> str:
    by_name = {name: sign for sign, name in SIGN_NAMES.items()} | {"\\t": "\t", "space": BLANKS}
    sign = by_name.get(text.casefold(), text)
    if len(sign) != 1 or sign in '"\r\n':
        raise UsageError(f"`separator=` is one character, `tab` or `blanks`, not {quoted(text)}")
    return sign


def sample_of(text: str, start: int, line: int, separator: str) -> list[Record]:
    """The first records that are neither blank nor comments."""
    found = records(text, separator, "#%", start=start, line=line)
    return list(islice((r for r in found if r.cells and not r.comment), SAMPLE_ROWS))


def usual_width(rows: list[Record], least: int = 2) -> tuple[int, int]:
    """The number of cells that most rows have, and a score. Rows with a number count twice."""
    scores: Counter[int] = Counter()
    for row in rows:
        if len(row.cells) >= least and not row.error:
            scores[len(row.cells)] += 1 + any(map(is_number, row.cells))
    width = max(scores, key=lambda width: (scores[width], width), default=1)
    return width, scores[width]


def find_separator(text: str, start: int, line: int, node_table: bool) -> str:
    samples = {sign: sample_of(text, start, line, sign) for sign in SIGN_NAMES}
    scores = {sign: usual_width(rows)[1] for sign, rows in samples.items()}
    for sign, rows in samples.items():
        header = next((row for row in rows[:20] if end_columns(row.cells)), None)
        below = [row for row in rows if header and row.line > header.line]
        fits = header and (not below or usual_width(below)[0] - len(header.cells) in (0, 1))
        if fits and not (sign == "\t" and _mixes_tabs_and_spaces(below, samples[BLANKS])):
            return sign
    best = max((sign for sign in SIGN_NAMES if sign != BLANKS), key=scores.__getitem__)
    rows, by_blanks = samples[best], samples[BLANKS]
    width = usual_width(rows)[0]
    if node_table and not _has_numbered_rows(by_blanks):
        return best if _share(rows, width) > 0.5 and width > 1 else "\t"
    if width > 1 and _share(rows, width) >= 0.6:
        decimal_commas = best == "," and _commas_are_decimal(by_blanks)
        mixed = best == "\t" and _mixes_tabs_and_spaces(rows, by_blanks)
        return BLANKS if decimal_commas or mixed else best
    return BLANKS if scores[BLANKS] > scores[best] else best


def _share(rows: list[Record], width: int) -> float:
    return sum(len(row.cells) == width for row in rows) / max(len(rows), 1)


def _has_numbered_rows(rows: list[Record]) -> bool:
    """Whether blanks part a node table's columns, and not the words of its names."""
    if not rows or usual_width(rows)[0] == 1:
        return False
    header = named_column(rows[0].cells, NODE_NAMES) is not None
    return header or all(row.cells[0].isdigit() for row in rows[1:] or rows)


def _commas_are_decimal(rows: list[Record]) -> bool:
    """As in: a b 1,5"""
    cells = [(place, c) for row in rows[len(rows) > 1 :] for place, c in enumerate(row.cells)]
    return all(place > 1 and re.fullmatch(r"-?\d+,\d+", c) for place, c in cells if "," in c)


def _mixes_tabs_and_spaces(by_tabs: list[Record], by_blanks: list[Record]) -> bool:
    """Whether tabs merely line up the columns, or take turns with spaces between numbers."""
    width = usual_width(by_blanks)[0]
    body = by_blanks[len(by_blanks) > 1 :]
    if not by_tabs or any(len(row.cells) != width for row in body):
        return False
    if all(is_number(cell) for row in body for cell in row.cells):
        return any(" " in cell or not cell for row in by_tabs[-len(body) :] for cell in row.cells)
    return any("\t\t" in row.text for row in body) and len({len(r.cells) for r in by_tabs}) > 1
