"""What building a routing index achieved."""

from dataclasses import dataclass

from graphstore._common.messages import count
from graphstore._kernels.hierarchy import is_deep


@dataclass(frozen=True)
class IndexSummary:
    """`str()` gives it as `graphstore index` prints it."""

    graph: str
    nodes: int
    contracted: int
    shortcuts: int
    seconds: float

    def __str__(self) -> str:
        text = (
            f"Indexed {self.graph!r} in {self.seconds:.2f} s: {self.contracted:,} of "
            f"{count(self.nodes, 'node')} contracted, {count(self.shortcuts, 'shortcut')}"
        )
        if not is_deep(self.nodes, self.contracted):
            text += (
                f"\nThe other {self.nodes - self.contracted:,} are too well connected to contract. "
                "Routes stay exact, but gain less."
            )
        return text
