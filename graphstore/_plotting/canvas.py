"""Drawing a scene: its edges and nodes, what is laid over them, and the labels that fit."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from graphstore._common.values import Node
from graphstore._plotting.scene import Scene
from graphstore._problems.framework.drawing import BLUE, RED

INK, FAINT = "#22272e", "#c5cad1"

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_GROUPS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"]
_MOST_LABELS = 80
_MOST_ARROWS = 200


class Canvas:
    """The `drawing.Picture` that problems draw on."""

    def __init__(self, axes: Any, scene: Scene) -> None:
        self._axes, self._scene = axes, scene
        self._scale = float(np.clip(16 / max(len(scene.nodes), 1) ** 0.5, 0.12, 2))
        self._legend: list[Any] = []
        self._named: list[int] = []
        axes.set_axis_off()
        axes.set_aspect(scene.aspect)
        axes.margins(0.08, 0.05)
        if len(scene.nodes) > 1:
            width, height = np.nanmax(scene.positions, 0) - np.nanmin(scene.positions, 0) + 1e-9
            axes.figure.set_figheight(np.clip(1 + 9 * scene.aspect * height / width, 4, 11))
        self._lines(scene.edges, FAINT, 1.0, 1, scene.directed)
        size, rim = 14 * self._scale**2, 0.6 * self._scale
        axes.scatter(
            *scene.positions.T, s=size, c="white", edgecolors=INK, linewidths=rim, zorder=4
        )

    def __contains__(self, node: Node) -> bool:
        return node in self._scene.place

    def edges(
        self,
        pairs: Iterable[Sequence[Node]],
        title: str,
        colour: str = BLUE,
        width: float = 2.2,
        arrows: bool = False,
    ) -> None:
        place = self._scene.place
        drawn = [pair for pair in pairs if pair[0] in place and pair[1] in place]
        ends = np.array([(place[pair[0]], place[pair[1]]) for pair in drawn], int).reshape(-1, 2)
        widths = np.array([width * (pair[2] if len(pair) > 2 else 1) for pair in drawn])
        self._lines(ends, colour, widths, 3 if colour == RED else 2, arrows)
        if not self._legend:
            self._legend.append(Line2D([], [], color=FAINT, label="other edges"))
        self._legend.insert(0, Line2D([], [], color=colour, linewidth=2.2, label=title))

    def shades(self, values: Mapping[Node, float], title: str) -> None:
        drawn = {node: value for node, value in values.items() if node in self}
        dots = self._dots(drawn, c=[float(value) for value in drawn.values()], cmap="viridis")
        self._axes.figure.colorbar(dots, ax=self._axes, label=title, shrink=0.6, pad=0.01)
        if len(drawn) < len(self._scene.nodes):
            self._key("white", "not reached")

    def groups(self, names: Mapping[Node, str]) -> None:
        sizes = Counter(name for node, name in names.items() if node in self)
        colours = dict(zip((name for name, _ in sizes.most_common()), _GROUPS, strict=False))
        for name, colour in colours.items():
            self._key(colour, f"{name} ({sizes[name]:,})")
        if len(sizes) > len(colours):
            self._key("#8a9099", f"{len(sizes) - len(colours):,} smaller ones")
        drawn = [node for node in names if node in self]
        self._dots(drawn, c=[colours.get(names[node], "#8a9099") for node in drawn] or None)

    def mark(self, nodes: Iterable[Node]) -> None:
        places = [self._scene.place[node] for node in nodes if node in self]
        self._named += places
        at, size = self._scene.positions[places].T, 70 * max(self._scale, 1) ** 2
        self._axes.scatter(*at, s=size, facecolors="none", edgecolors=RED, linewidths=1.5, zorder=6)

    def label_of(self, node: Node) -> str:
        return self._scene.labels[self._scene.place[node]] if node in self else "..."

    def finish(self) -> None:
        figure = self._axes.figure
        if self._legend:
            columns = min(len(self._legend), 4)
            figure.legend(
                handles=self._legend, loc="outside lower center", ncols=columns, frameon=False
            )
        figure.draw_without_rendering()
        figure.set_layout_engine("none")
        self._write_labels()

    def _write_labels(self) -> None:
        """Name the marked nodes, then line ends and hubs, wherever a name covers little."""
        scene, axes = self._scene, self._axes
        degrees = np.bincount(
            np.unique(np.sort(scene.edges), axis=0).ravel(), minlength=len(scene.nodes)
        )
        small = len(scene.nodes) <= _MOST_LABELS
        notable = np.argsort(-np.where(degrees == 1, 4.5, degrees), kind="stable")
        has_names = any(
            label != str(node) for label, node in zip(scene.labels, scene.nodes, strict=True)
        )
        worth_naming = small or has_names or not all(isinstance(node, int) for node in scene.nodes)
        wanted = notable[: _MOST_LABELS if worth_naming else 0].tolist()
        points = axes.transData.transform(scene.positions)
        ends = points[scene.edges[:3000]]
        along = [ends[:, 0] + share * (ends[:, 1] - ends[:, 0]) for share in np.linspace(0, 1, 17)]
        obstacles, taken = np.concatenate([points, *along]), list[Any]()
        for place in dict.fromkeys(self._named[:_MOST_LABELS] + wanted):
            if np.isfinite(points[place]).all():
                self._write_label(place, small or place in self._named, obstacles, taken)

    def _write_label(self, place: int, needed: bool, obstacles: Any, taken: list[Any]) -> None:
        text = self._axes.annotate(
            self._scene.labels[place],
            self._scene.positions[place],
            (0, 0),
            textcoords="offset points",
            fontsize=9 if needed else 7,
            color=INK,
            zorder=7,
            bbox={"boxstyle": "square,pad=0.1", "facecolor": "#ffffffb0", "linewidth": 0},
        )
        gap, choices = 2 + 4 * self._scale, []
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            step = gap * (0.7 if dx and dy else 1)
            across, up = ("center", "left", "right")[dx], ("center", "bottom", "top")[dy]
            style = {"position": (dx * step, dy * step), "ha": across, "va": up}
            text.set(**style)
            box = text.get_window_extent().padded(2)
            covered = ((obstacles >= box.min) & (obstacles <= box.max)).all(axis=1).sum()
            inside = all(self._axes.figure.bbox.contains(*corner) for corner in (box.min, box.max))
            choices.append(
                (covered + 10 * box.count_overlaps(taken) + 100 * (not inside), box, style)
            )
        cost, box, style = min(choices, key=lambda choice: choice[0])
        if cost and not needed:
            text.remove()
        else:
            text.set(**style)
            taken.append(box)

    def _lines(self, ends: Any, colour: str, widths: Any, layer: int, arrows: bool) -> None:
        segments, widths = self._scene.positions[ends], widths * max(self._scale, 0.35) ** 0.6
        lines = LineCollection(
            segments, colors=colour, linewidths=widths, zorder=layer, capstyle="round"
        )
        self._axes.add_collection(lines)
        if arrows and len(ends) <= _MOST_ARROWS:
            for start, end in segments[np.isfinite(segments).all(axis=(1, 2))]:
                head = {"arrowstyle": "-|>", "color": colour, "mutation_scale": 7 * layer + 5}
                tail, tip = (start + share * (end - start) for share in (0.6, 0.68))
                self._axes.annotate(
                    "", tip, tail, arrowprops=head | {"shrinkA": 0, "shrinkB": 0}, zorder=layer
                )

    def _dots(self, nodes: Iterable[Node], **colours: Any) -> Any:
        at = self._scene.positions[[self._scene.place[node] for node in nodes]].T
        return self._axes.scatter(
            *at, s=max(36 * self._scale**2, 9), linewidths=0, zorder=5, **colours
        )

    def _key(self, colour: str, title: str) -> None:
        dot: Any = {"marker": "o", "linestyle": "", "markeredgecolor": INK, "markeredgewidth": 0.5}
        self._legend.append(Line2D([], [], color=colour, label=title, **dot))
