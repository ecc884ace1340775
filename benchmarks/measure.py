"""Timing, in turn and by medians, and the figures that come of it."""

import gc
import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

GRAPHSTORE = str(Path(sys.executable).with_name("graphstore"))

# A child's peak memory starts from its parent's, so a small process stands between.
_LAUNCHER = """
import json, resource, subprocess, sys, time
started = time.perf_counter()
done = subprocess.run(sys.argv[1:], stdout=subprocess.PIPE, text=True, check=True)
seconds = time.perf_counter() - started
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
megabytes = peak * (1 if sys.platform == "darwin" else 1024) / 1e6
json.dump([seconds, done.stdout, megabytes], sys.stdout)
"""


@dataclass
class Figure:
    """Our figure over the peer's must be at most `must`. With no peer, the figure itself must."""

    work: str
    ours: float
    peer: str | None = None
    theirs: float | None = None
    must: float | None = None
    aim: float | None = None
    unit: str = "s"
    memory: tuple[float, ...] = ()
    more_is_better: bool = False  # Then `must` is the least.

    @property
    def ratio(self) -> float:
        return self.ours / self.theirs if self.theirs else self.ours

    @property
    def missed(self) -> bool:
        if self.must is None:
            return False
        return self.ratio < self.must if self.more_is_better else self.ratio > self.must


class Run(NamedTuple):
    seconds: float
    answer: Any
    megabytes: float = 0.0


def process(*command: object) -> Run:
    launch = [sys.executable, "-S", "-c", _LAUNCHER, *map(str, command)]
    done = subprocess.run(launch, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{command} failed: {done.stderr}")
    return Run(*json.loads(done.stdout))


def call(work: Callable[[], Any]) -> Run:
    """As in `timeit`, nobody pays for collecting a heap that holds all the rivals' graphs."""
    gc.disable()
    try:
        started = time.perf_counter()
        answer = work()
        return Run(time.perf_counter() - started, answer)
    finally:
        gc.enable()


def in_turn(rivals: Mapping[str, Callable[[], Any]], rounds: int = 3) -> dict[str, Run]:
    """Each rival's median time and highest peak. One that returns a `Run` has timed itself."""
    runs: dict[str, list[Run]] = {name: [] for name in rivals}
    for _ in range(rounds):
        for name, work in rivals.items():
            run = call(work)
            runs[name].append(run.answer if isinstance(run.answer, Run) else run)
    return {
        name: Run(
            statistics.median(run.seconds for run in done),
            done[-1].answer,
            max(run.megabytes for run in done),
        )
        for name, done in runs.items()
    }


def compared(
    work: str,
    runs: Mapping[str, Run],
    peer: str,
    must: float | None = None,
    aim: float | None = None,
) -> Figure:
    ours, theirs = runs["ours"], runs[peer]
    memory = (ours.megabytes, theirs.megabytes) if ours.megabytes else ()
    return Figure(work, ours.seconds, peer, theirs.seconds, must, aim, memory=memory)


def agree(work: str, answers: Sequence[Any], tolerance: float = 1e-9) -> None:
    import numpy as np

    if not all(np.allclose(answers[0], other, rtol=tolerance, atol=0) for other in answers[1:]):
        raise RuntimeError(f"the answers differ in {work}: {answers}")


def remove(database: Path) -> None:
    for file in database.parent.glob(f"{database.name}*"):
        file.unlink()
