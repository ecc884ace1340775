"""What a load understood."""

from dataclasses import dataclass, field

from graphstore._common.messages import count
from graphstore.edges import Edge


@dataclass
class LoadSummary:
    """The account of one load. `str()` gives it as `graphstore load` prints it.

    `nodes` and `edges` count the whole graph, and the other numbers this load's input. `inputs`
    has a line for each file, on its format and columns. `replaced` counts the stored rows whose
    keys came again, and `two_way` the rows that gave an edge in each direction.
    """

    graph: str
    directed: bool = True
    nodes: int = 0
    edges: int = 0
    rows: int = 0
    merged: int = 0
    loops: int = 0
    bad_rows: int = 0
    passed_over: int = 0
    duplicates: str = "min"
    direction_reason: str = ""
    node_type: str = ""
    inputs: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    first_edges: list[Edge] = field(default_factory=list)
    dry_run: bool = False
    key_type: str = ""
    replaced: int = 0
    two_way: int = 0

    def __str__(self) -> str:
        rows = [f"{self.rows:,} read"]
        if self.two_way:
            rows.append(f"{self.two_way:,} two-way")
        if self.merged:
            rows.append(f"{self.merged:,} merged by {self.duplicates}")
        if self.replaced:
            rows.append(f"{self.replaced:,} replaced by key")
        if self.loops:
            rows.append(f"{count(self.loops, 'loop')} skipped")
        if self.bad_rows:
            rows.append(f"{count(self.bad_rows, 'bad row')} skipped")
        if self.passed_over:
            rows.append(f"{count(self.passed_over, 'other line')} passed over")
        verb = "Would load" if self.dry_run else "Loaded"
        direction = "directed" if self.directed else "undirected"
        lines = [
            f"{verb} {self.graph!r}: {count(self.nodes, 'node')}, {count(self.edges, 'edge')}",
            *(f"  input:     {line}" for line in self.inputs),
            f"  direction: {direction}, {self.direction_reason}",
            f"  names:     {self.node_type}",
            *[f"  keys:      {self.key_type}"] * bool(self.key_type),
            f"  rows:      {', '.join(rows)}",
        ]
        if self.dry_run:
            arrow = "->" if self.directed else "--"
            for place, edge in enumerate(self.first_edges):
                label = "" if place else "first:"
                lines.append(f"  {label:11}{edge.source!r} {arrow} {edge.target!r}: {edge.weight}")
            lines.append("Nothing was stored.")
        return "\n".join(lines)

    def add_note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)
