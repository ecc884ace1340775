"""Choosing the two columns that hold an edge's ends: by their names, or else by their values."""

import re

from graphstore._common.messages import quoted
from graphstore._formats.table import InputTable
from graphstore._formats.text import vocabulary
from graphstore.errors import LoadError, UsageError

_ONE_END = {
    **dict.fromkeys(("source", "from", "src"), "target"),
    **dict.fromkeys(("target", "to", "dst"), "source"),
}
_NAME_THEM = "name the ends with `source_col=` and `target_col=`"


def choose_ends(
    table: InputTable, label: str, source: int | None, target: int | None, key: int | None
) -> tuple[tuple[int, int], int | None]:
    """The ends, and a column before them that only numbers the rows."""
    width, numbering = len(table.columns), None
    if width < 2:
        raise LoadError(
            f"{label} has fewer than two columns, but each row needs a source and a target; "
            "`separator=` names what parts them"
        )
    known = (0, 1) if table.fixed_ends else vocabulary.end_columns(table.columns)
    if known is None and None in (source, target):
        usable = _usable_columns(table, label, key)
        if source is None and target is None:
            numbering = usable.pop(0) if _numbers_the_rows(table, label, usable) else None
            _doubt(table, label, usable)
        known = usable[0], usable[1]
    first, second = known or (0, 1)
    if source is None:
        source = second if first == target else first
    if target is None:
        target = first if second == source else second
    if source == target:
        raise UsageError("`source_col=` and `target_col=` name the same column")
    return (source, target), numbering


def is_numeric(table: InputTable, place: int) -> bool:
    return vocabulary.is_numeric([row[place] for row in table.sample])


def titles(table: InputTable, places: list[int]) -> str:
    names = [quoted(table.columns[p], 40) if table.named else f"column {p + 1}" for p in places]
    return ", ".join(names[:20]) + ", ..." * (len(names) > 20)


def _usable_columns(table: InputTable, label: str, key: int | None) -> list[int]:
    """Those that could hold nodes, in their order."""
    names = table.columns
    others = [place for place in range(len(names)) if place != key]
    if not table.named and len(others) >= 4 and not is_numeric(table, others[2]):
        if table.other_format:
            raise LoadError(f"{label} is no table: {table.other_format}")
        raise LoadError(
            f"{label} has {len(names)} columns and no header; name the ends by number, with "
            "`source_col=` and `target_col=`. "
            f"Its first row is {quoted(list(table.sample[0]), 120)}"
        )
    start = int(len(names) > 2 and vocabulary.is_row_number(names[0]))
    usable = [p for p in range(start, len(names)) if vocabulary.folded(names[p]) != "weight"]
    if len(usable) > 2 and key in usable:
        usable.remove(key)
    weights = [p for p in usable if vocabulary.folded(names[p]) in vocabulary.WEIGHT_NAMES]
    if len(usable) > 2 and weights and is_numeric(table, weights[0]):
        usable.remove(weights[0])
    if len(usable) < 2:
        raise LoadError(f"{label} lacks a column for one end; `target_col=` names it")
    return usable


def _values(table: InputTable, place: int) -> set[str]:
    return {str(row[place]) for row in table.sample}


def _meet(table: InputTable, one: int, other: int) -> bool:
    """Whether some value is in both columns, as in most graphs some node is."""
    return not _values(table, one).isdisjoint(_values(table, other))


def _are_twins(one: str, other: str) -> bool:
    """Whether two names differ in just one character, as A and B or stop1 and stop2 do."""
    pairs = zip(one.casefold(), other.casefold(), strict=False)
    differences = ["".join(sorted(pair)) for pair in pairs if pair[0] != pair[1]]
    return len(one) == len(other) and "".join(differences) in ("ab", "12", "01", "ij", "uv")


def _numbers_the_rows(table: InputTable, label: str, usable: list[int]) -> bool:
    """Whether the first column is a row's own name, as in LINK,A,B,km. Raises in doubt."""
    if not table.named or len(usable) < 3:
        return False
    first, second, third = usable[:3]
    names, values = table.columns, _values(table, first)
    if len(values) < len(table.sample) or _are_twins(names[first], names[second]):
        return False
    is_apart = not _meet(table, first, second)
    is_id = vocabulary.is_id(names[first]) or re.fullmatch("(?i)link|edge|arc", names[first])
    if _are_twins(names[second], names[third]) and (is_apart or is_id):
        return True
    could_be_weight = len(usable) == 3 and is_numeric(table, third) and not is_id
    if is_apart and _meet(table, second, third) and not could_be_weight:
        return True
    counts_up = values in [{str(n + base) for n in range(len(values))} for base in (0, 1)]
    if counts_up and len(usable) > 3 and (is_id or is_apart) and len(values) > 1:
        raise LoadError(
            f"{label} has the columns {titles(table, usable)}, of which the first may only number "
            f"the rows; {_NAME_THEM}"
        )
    return False


def _doubt(table: InputTable, label: str, usable: list[int]) -> None:
    """Raise or note, unless the first two usable columns are plainly the ends."""
    if not table.named or len(table.columns) < 3:
        return
    for place in usable[:2]:
        lacking = _ONE_END.get(vocabulary.folded(table.columns[place]))
        skips_a_column = usable[1] - usable[0] > 1
        differ = is_numeric(table, usable[0]) != is_numeric(table, usable[1])
        if lacking and (skips_a_column or differ) and not _meet(table, *usable[:2]):
            raise LoadError(
                f"{label} has the column {titles(table, [place])}, but none for the {lacking}; "
                + ("`target_col=`" if lacking == "target" else "`source_col=`")
                + " names it"
            )
    if len(usable) > 2 and not _are_two_ends_and_a_weight(table, usable):
        table.note(
            f"the ends are taken to be {titles(table, usable[:2])}; "
            "`source_col=` and `target_col=` name others"
        )


def _are_two_ends_and_a_weight(table: InputTable, places: list[int]) -> bool:
    source, target, *rest = (is_numeric(table, place) for place in places)
    first, last = table.columns[places[0]], table.columns[places[-1]]
    is_key = vocabulary.is_id(first) and not vocabulary.is_id(table.columns[places[1]])
    return source == target and rest == [True] and not (is_key or vocabulary.is_id(last))
