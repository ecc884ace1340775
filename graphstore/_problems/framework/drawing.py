"""What a problem may use to draw its results. `_plotting` does the work."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, Protocol

from graphstore._common.values import Node
from graphstore._storage.results.stored_result import StoredResult
from graphstore.errors import UsageError

BLUE, GREY, RED = "#0b5fa5", "#59626e", "#d1361f"


class Picture(Protocol):
    """A drawn graph. Nodes that it does not show are passed over."""

    def edges(
        self,
        pairs: Iterable[Sequence[Node]],
        title: str,
        colour: str = BLUE,
        width: float = 2.2,
        arrows: bool = False,
    ) -> None:
        """Lay edges over the graph. A third item in a pair is its share of `width`."""

    def shades(self, values: Mapping[Node, float], title: str) -> None:
        """Colour nodes by a number."""

    def groups(self, names: Mapping[Node, str]) -> None:
        """Colour nodes by their group's name. The smallest groups share one colour."""

    def mark(self, nodes: Iterable[Node]) -> None:
        """Ring these nodes, and name them before any others."""

    def label_of(self, node: Node) -> str:
        """What the picture calls a node."""

    def __contains__(self, node: Node) -> bool: ...


class Histogram(NamedTuple):
    """`values` are of `quantity`, and a bar's height counts `unit`."""

    values: Iterable[float]
    quantity: str
    unit: str
    logarithmic: bool = False


def draw_values(quantity: str) -> Callable[[Picture, StoredResult], None]:
    """For a result with a number for each node."""
    return lambda picture, result: picture.shades(
        {r.node: r.value for r in result.rows()}, quantity
    )


def cannot_draw() -> UsageError:
    return UsageError("a table of pairs cannot be drawn on its graph; `histogram=True` charts it")


def draw_tree_of_paths(picture: Picture, result: StoredResult, quantity: str = "depth") -> None:
    if (source := result.node_parameter("source")) is None:
        raise cannot_draw()
    tree = [row for row in result.rows() if row.target in picture]
    picture.edges(((row.parent, row.target) for row in tree), "tree of paths", GREY, 1.3)
    picture.shades({row.target: row.distance for row in tree}, quantity)
    picture.mark([source])


def draw_flows(picture: Picture, result: StoredResult) -> None:
    flows = list(result.rows())
    most = max((row.value for row in flows), default=0)
    widths = ((u, v, 0.2 + 0.8 * value / most) for u, v, value in flows)
    picture.edges(widths, f"flow (widest: {most:,.6g})", width=5, arrows=True)
    picture.mark(map(result.node_parameter, ("source", "target")))
