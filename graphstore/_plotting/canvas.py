"""Drawing a scene: its edges and nodes, what is laid over them, and the labels that fit."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from graphstore._common.values import Node
from graphstore._plotting.scene import Scene
from graphstore._problems.framework.drawing import BLUE, RED

INK, FAINT, _STREETS, _HAZE = "#22272e", "#c5cad1", "#a9b0ba", "#eef0f3"

# Okabe and Ito's colours, which stay apart for colour-blind readers.
_GROUPS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"]
_MOST_LABELS = 80
_MOST_ARROWS = 200
_LINES_IN_A_STROKE = 2000
_SHADES = 32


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
            corners = scene.positions if scene.frame is None else scene.frame
            width, height = np.nanmax(corners, 0) - np.nanmin(corners, 0) + 1e-9
            axes.figure.set_figheight(np.clip(1 + 9 * scene.aspect * height / width, 4, 11))
        if scene.frame is not None:
            axes.set(xlim=scene.frame[:, 0], ylim=scene.frame[:, 1])
        main, hazy = scene.edges[scene.is_main], scene.edges[~scene.is_main]
        if len(hazy):
            plain: Any = {"antialiaseds": False, "linewidths": 0.4}  # Smooth lines take far longer.
            axes.add_collection(
                LineCollection([*scene.positions[hazy]], colors=_HAZE, zorder=0, **plain)
            )
        colour = _STREETS if scene.is_crowded or len(hazy) else FAINT
        self._lines(main, colour, 1.0, 1, scene.directed and not len(hazy))
        size, rim = 14 * self._scale**2, 0.6 * self._scale
        dots = scene.positions[: 0 if scene.is_crowded else None].T
        axes.scatter(*dots, s=size, c="white", edgecolors=INK, linewidths=rim, zorder=4)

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
        numbers = [float(value) for value in drawn.values()]
        dots = self._dots(drawn, c=numbers, cmap="viridis")
        self._axes.figure.colorbar(dots, ax=self._axes, label=title, shrink=0.6, pad=0.01)
        if self._scene.is_crowded and drawn:
            dots.set_visible(False)
            self._shade_edges([self._scene.place[node] for node in drawn], dots.norm(numbers), dots)
        elif len(drawn) < len(self._scene.nodes):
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
        return self._scene.label(self._scene.place[node]) if node in self else "..."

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

    def _shade_edges(self, places: list[int], shares: Any, dots: Any) -> None:
        """On a crowded map, each edge between two shaded nodes takes their colour."""
        by_place = np.full(len(self._scene.nodes), np.nan)
        by_place[places] = shares
        steps = np.round(by_place[self._scene.edges].mean(axis=1) * _SHADES)
        for step in range(_SHADES + 1):
            self._lines(self._scene.edges[steps == step], dots.cmap(step / _SHADES), 1.8, 2, False)

    def _write_labels(self) -> None:
        """Name the marked nodes, then line ends and hubs, wherever a name covers little."""
        scene, axes = self._scene, self._axes
        small = len(scene.nodes) <= _MOST_LABELS
        wanted = [] if scene.is_crowded else self._notable()
        has_names = any(scene.label(place) != str(scene.nodes[place]) for place in wanted)
        if not (small or has_names) and all(isinstance(node, int) for node in scene.nodes):
            wanted = []
        points = axes.transData.transform(scene.positions)
        ends = points[scene.edges[:3000] if scene.is_main.all() else scene.edges[:0]]
        along = [ends[:, 0] + share * (ends[:, 1] - ends[:, 0]) for share in np.linspace(0, 1, 17)]
        obstacles, taken = np.concatenate([points, *along]), list[Any]()
        for place in dict.fromkeys(self._named[:_MOST_LABELS] + wanted):
            if np.isfinite(points[place]).all():
                self._write_label(place, small or place in self._named, obstacles, taken)

    def _notable(self) -> list[int]:
        scene = self._scene
        ends = np.unique(np.sort(scene.edges), axis=0).ravel()
        degrees = np.bincount(ends, minlength=len(scene.nodes))
        notable = np.argsort(-np.where(degrees == 1, 4.5, degrees), kind="stable")
        return list(notable[:_MOST_LABELS].tolist())

    def _write_label(self, place: int, needed: bool, obstacles: Any, taken: list[Any]) -> None:
        text = self._axes.annotate(
            self._scene.label(place),
            self._scene.positions[place],
            (0, 0),
            textcoords="offset points",
            fontsize=9 if needed else 7,
            color=INK,
            zorder=7,
            bbox={"boxstyle": "square,pad=0.1", "facecolor": "#ffffffb0", "linewidth": 0},
        )
        gap, choices, figure = 2 + 4 * self._scale, [], self._axes.figure
        size = text.get_window_extent().size  # To measure it takes long, so that is done once.
        point = self._axes.transData.transform(self._scene.positions[place])
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1), (1, -1), (-1, 1)):
            step = gap * (0.7 if dx and dy else 1)
            across, up = ("center", "left", "right")[dx], ("center", "bottom", "top")[dy]
            style = {"position": (dx * step, dy * step), "ha": across, "va": up}
            side = np.array([dx, dy])
            corner = point + side * step * figure.dpi / 72 + (side - 1) * size / 2
            box = Bbox([corner, corner + size]).padded(2)
            covered = ((obstacles >= box.min) & (obstacles <= box.max)).all(axis=1).sum()
            inside = all(figure.bbox.contains(*end) for end in (box.min, box.max))
            choices.append(
                (covered + 10 * box.count_overlaps(taken) + 100 * (not inside), box, style)
            )
        cost, box, style = min(choices, key=lambda choice: choice[0])
        if cost and not needed:
            text.remove()
        else:
            text.set(**style)
            taken.append(box)

    def _lines(self, ends: Any, colour: Any, widths: Any, layer: int, arrows: bool) -> None:
        segments, widths = (
            self._scene.positions[ends],
            widths * max(self._scale, 0.35 if layer > 2 else 0.1) ** 0.6,
        )
        is_plain = len(ends) > _LINES_IN_A_STROKE and np.ptp(widths) == 0
        lines = LineCollection(
            _as_strokes(segments) if is_plain else segments,
            colors=colour,
            linewidths=np.max(widths) if is_plain else widths,
            zorder=layer,
            capstyle="round",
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
            *at,
            s=max(36 * self._scale**2, 2 if self._scene.is_crowded else 9),
            linewidths=0,
            zorder=5,
            **colours,
        )

    def _key(self, colour: str, title: str) -> None:
        dot: Any = {"marker": "o", "linestyle": "", "markeredgecolor": INK, "markeredgewidth": 0.5}
        self._legend.append(Line2D([], [], color=colour, label=title, **dot))


def _as_strokes(segments: Any) -> list[Any]:
    """Many lines as a few, with gaps. Matplotlib takes its time for each one."""
    gaps = np.full((len(segments), 1, 2), np.nan)
    points = np.concatenate([segments, gaps], axis=1).reshape(-1, 2)
    return np.split(points, range(3 * _LINES_IN_A_STROKE, len(points), 3 * _LINES_IN_A_STROKE))
