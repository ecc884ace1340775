"""What the small formats with one entry to a line share."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from graphstore._formats.table import SAMPLE_ROWS, BadRow, Batch, InputTable, in_chunks
from graphstore._formats.text.decoding import UNDECODED
from graphstore._formats.text.source import InputFile

Entry = tuple[int, Sequence[object]] | BadRow
"""A line's number with the cells of one row."""


def filled_lines(source: InputFile, comments: str = "") -> Iterator[tuple[int, str]]:
    """Each line that is neither blank nor a comment, with its number and without its margins."""
    stripped = ((line, text.strip()) for line, text in source.text.lines())
    return ((line, text) for line, text in stripped if text and text[0] not in comments)


def table_of(name: str, columns: list[str], entries: Iterable[Entry]) -> InputTable:
    remaining = map(_checked, entries)
    first = list(islice(remaining, SAMPLE_ROWS))

    def batches(wanted: Sequence[int]) -> Iterator[Batch]:
        for chunk in in_chunks(chain(first, remaining)):
            good = [entry for entry in chunk if not isinstance(entry, BadRow)]
            yield Batch(
                {place: [cells[place] for _, cells in good] for place in wanted},
                [line for line, _ in good],
                [entry for entry in chunk if isinstance(entry, BadRow)],
            )

    sample = [entry[1] for entry in first if not isinstance(entry, BadRow)]
    return InputTable(name, columns, sample, batches, fixed_ends=True)


def _checked(entry: Entry) -> Entry:
    if isinstance(entry, BadRow) or not UNDECODED.search(text := " ".join(map(str, entry[1]))):
        return entry
    return BadRow(entry[0], "a byte is not UTF-8 (`encoding=` names another encoding)", text)
