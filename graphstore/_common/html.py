"""The HTML that a notebook shows for a graph or a result."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice

_ROWS = 10


def html_table(
    caption: str, columns: Sequence[str], rows: Iterable[Sequence[object]], total: int
) -> str:
    """A table of the first rows. Every value is escaped."""

    def line(tag: str, cells: Sequence[object]) -> str:
        texts = ("" if cell is None else escape(str(cell)) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    body = "".join(line("td", row) for row in islice(rows, _ROWS))
    more = f"<p>... and {total - _ROWS:,} more</p>" if total > _ROWS else ""
    table = f"<table><thead>{line('th', columns)}</thead><tbody>{body}</tbody></table>"
    # The classes stop MathJax from typesetting a name that holds dollar signs.
    wrapper = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{wrapper}<p><b>{escape(caption)}</b></p>{table}{more}</div>"
