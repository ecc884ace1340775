"""Excel workbooks. A sheet becomes text, and is then read as a CSV file would be."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from datetime import date, datetime, time
from itertools import islice
from typing import Any

from graphstore._common.messages import quoted, suggestion
from graphstore._formats.readers import delimited
from graphstore._formats.readers.documents import refuse_expansion
from graphstore._formats.table import MAX_COLUMNS, Batch, InputTable, ReadOptions
from graphstore._formats.text import vocabulary
from graphstore._formats.text.source import InputFile
from graphstore.errors import GraphStoreError, LoadError

_MAX_ROWS = 1 << 20  # Excel's own limit.
_MAX_CELLS = 100_000_000
_ROWS_ABOVE_A_HEADER = 30
_FAILED_FORMULAS = {"#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"}
_NO_RESULT = re.compile(rb'<c r="(\w+)"[^<>]*+><f\b[^<]*+(?:</f>)?(?:<v ?/>|<v>0?</v>|</c>)')
_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')


def recognises(source: InputFile) -> bool:
    return source.workbook is not None


def read(source: InputFile, options: ReadOptions) -> InputTable:
    import openpyxl

    if source.workbook is None:
        raise LoadError(f"{source.label} is not an .xlsx workbook")
    try:
        with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(source.workbook) as archive:
            refuse_expansion(source, sum(part.file_size for part in archive.infolist()))
            opened = openpyxl.load_workbook(source.workbook, read_only=True, data_only=True)
            with closing(opened) as book:
                sheet, others = _chosen_sheet(source.label, book.worksheets, options)
                merged = _inspected(source.label, archive, sheet)
                text, row_of_line = _as_text(source.label, _filled_down(_rows(sheet), merged))
    except (GraphStoreError, MemoryError):
        raise
    except Exception as error:  # A damaged workbook fails with errors of any type.
        cause = str(error)[:200].partition("\n")[0] or type(error).__name__
        raise LoadError(f"{source.label} is not a readable workbook: {cause}") from None
    with InputFile(io.StringIO(text)) as as_file:
        as_file.label = source.label
        table = delimited.read(as_file, replace(options, separator="tab", raw=True))

    def by_row(batch: Batch) -> Iterator[Batch]:
        bad = [row._replace(line=row_of_line[row.line - 1]) for row in batch.bad]
        yield batch._replace(lines=[row_of_line[line - 1] for line in batch.lines], bad=bad)

    table.rewrite_batches(by_row)
    table.format, table.sheet, table.separator, table.unit = "xlsx", sheet.title, None, "row"
    if others:
        table.note(f"the sheet {quoted(sheet.title)} is read; `sheet=` names another of {others}")
    return table


def _chosen_sheet(label: str, sheets: Sequence[Any], options: ReadOptions) -> tuple[Any, str]:
    """The sheet, and the names of all that hold something if there was a choice."""
    titles = [sheet.title for sheet in sheets]
    if options.sheet is not None:
        asked, folded = str(options.sheet).casefold(), [title.casefold() for title in titles]
        if isinstance(options.sheet, str) and asked in folded:
            return sheets[folded.index(asked)], ""
        if asked.isdecimal() and 0 < int(asked) <= len(sheets):
            return sheets[int(asked) - 1], ""
        raise LoadError(f"{label} has no sheet {quoted(options.sheet)}{suggestion(asked, titles)}")
    tops = {sheet: list(islice(_rows(sheet), _ROWS_ABOVE_A_HEADER)) for sheet in sheets}
    filled = [s for s in sheets if s.sheet_state == "visible" and any(map(any, tops[s]))]
    if len(filled) < 2:
        return (filled or sheets)[0], ""
    names = ", ".join(quoted(sheet.title, 40) for sheet in filled[:10])
    fitting = [s for s in filled if any(_is_header(row, options) for row in tops[s])]
    if options.node_table and not fitting:
        fitting = [s for s in filled if not any(map(vocabulary.end_columns, tops[s]))]
    if len(fitting) != 1:
        remedy = "`sheet=` names one"
        if options.node_table:
            remedy = "`node_col=` names a column that only the sheet of nodes has"
        raise LoadError(f"{label} has the sheets {names}; {remedy}")
    return fitting[0], "" if options.node_table else names


def _is_header(cells: list[str], options: ReadOptions) -> bool:
    if vocabulary.end_columns(cells):
        return not options.node_table
    if options.node_table and options.column_names:
        return options.column_names[0].casefold() in map(str.casefold, cells)
    return options.node_table and vocabulary.named_column(cells, vocabulary.NODE_NAMES) is not None


def _rows(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some writers declare a wrong size, which would cut rows off.
    for row in sheet.iter_rows(values_only=True):
        cells = [cell if type(cell) is str and cell[:1] != "#" else _text_of(cell) for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        yield cells


def _inspected(
    label: str, archive: zipfile.ZipFile, sheet: Any
) -> dict[int, list[tuple[int, int]]]:
    """By their top row, the column and the last row of cells that are merged downwards.

    openpyxl's quick reader shows neither these nor formulas that have no result, which raise.
    """
    from openpyxl.utils import column_index_from_string

    markup = archive.read(sheet._worksheet_path)  # noqa: SLF001
    is_uncalculated = re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml"))
    if is_uncalculated and (formula := _NO_RESULT.search(markup)):
        raise LoadError(
            f"{label} has formulas that were never calculated, as in cell {formula[1].decode()}; "
            "open it in a spreadsheet program, and save it again"
        )
    merged: dict[int, list[tuple[int, int]]] = {}
    for column, top, bottom in _MERGED_DOWN.findall(markup):
        place = column_index_from_string(column.decode()) - 1
        merged.setdefault(int(top), []).append((place, int(bottom)))
    return merged


def _filled_down(
    rows: Iterator[list[str]], merged: dict[int, list[tuple[int, int]]]
) -> Iterator[list[str]]:
    """Only the top one of merged cells holds their value."""
    spanning: dict[int, tuple[int, str]] = {}
    for number, cells in enumerate(rows, 1):
        for place, (last, value) in spanning.items():
            if cells and number <= last:
                cells += [""] * (place + 1 - len(cells))
                cells[place] = value
        for place, last in merged.get(number, ()):
            if place < len(cells):
                spanning[place] = last, cells[place]
        yield cells


def _text_of(cell: object) -> str:
    if cell in _FAILED_FORMULAS:
        return ""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**63:
        return str(int(cell))
    if isinstance(cell, datetime) and cell.time() == time():
        cell = cell.date()
    return cell.isoformat() if isinstance(cell, date) else "" if cell is None else str(cell)


def _as_text(label: str, rows: Iterator[list[str]]) -> tuple[str, list[int]]:
    """Lines with tabs between equally many cells, and the row that each line is part of."""
    lines, widths, row_of_line, margin, size = [], [], list[int](), MAX_COLUMNS, 0
    for number, cells in enumerate(rows, 1):
        size += len(cells)
        if number > _MAX_ROWS or size > _MAX_CELLS or len(cells) > MAX_COLUMNS:
            raise _too_large(label)
        line = "\t".join(cells)
        if '"' in line or "\n" in line or "\r" in line or line.count("\t") >= max(len(cells), 1):
            quoted_cells = (cell.strip().replace('"', '""').replace("\r", "") for cell in cells)
            line = "\t".join(cell and f'"{cell}"' for cell in quoted_cells)
        if cells:
            margin = min(margin, len(line) - len(line.lstrip("\t")))
        lines.append(line)
        widths.append(len(cells))
        row_of_line += [number] * (1 + line.count("\n"))
    width = max(widths, default=0)
    if width * len(lines) > _MAX_CELLS:
        raise _too_large(label)
    padded = (
        f"{line[margin:]}{chr(9) * (width - own)}" * bool(own)
        for line, own in zip(lines, widths, strict=True)
    )
    return "\n".join(padded), row_of_line


def _too_large(label: str) -> LoadError:
    return LoadError(
        f"{label} is over the limit for a sheet: {_MAX_ROWS:,} rows, {MAX_COLUMNS:,} columns, "
        f"or {_MAX_CELLS:,} cells"
    )
