"""`python -m benchmarks [SECTION ...]`: prints each figure as it is measured."""

import argparse
import compileall
import importlib
import sysconfig
import tempfile
from pathlib import Path

import graphstore
from benchmarks import report
from benchmarks.inputs import Inputs

SECTIONS = (
    "headlines",
    "loading",
    "calls",
    "formats",
    "kernels",
    "analysis",
    "commands",
    "views",
    "routing",
    "serving",
    "growth",
    "classes",
    "cliffs",
)


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)}; all by default")
    parser.add_argument("--scale", type=float, default=1.0, help="the targets hold for 1")
    parser.add_argument("--folder", type=Path, help="keep the inputs here for the next run")
    parser.add_argument("--publish", action="store_true", help="rewrite docs/performance.md")
    given = parser.parse_args()
    if not set(given.sections) <= set(SECTIONS):
        parser.error(f"the sections are {', '.join(SECTIONS)}")
    if given.publish and given.scale != 1:
        parser.error("--publish takes inputs of full size")

    for folder in (sysconfig.get_path("purelib"), Path(graphstore.__file__).parent):
        compileall.compile_dir(folder, quiet=2)  # No timed import pays for its bytecode.
    print(report.machine())
    with tempfile.TemporaryDirectory() as scratch:
        inputs = Inputs(Path(given.folder or scratch, f"scale-{given.scale:g}"), given.scale)
        inputs.folder.mkdir(parents=True, exist_ok=True)
        for section in given.sections or SECTIONS:
            print(f"\n{report.heading(section)}", flush=True)
            measured = []
            for figure in importlib.import_module(f"benchmarks.{section}").figures(inputs):
                measured.append(figure)
                print(report.line(figure), flush=True)
            if given.publish:
                report.publish(section, measured)


if __name__ == "__main__":
    main()
