"""Freezes a small store of the current format: `python tests/store/freeze.py`.

Run it once for each new format. Every later version must read what is frozen, so never redo one.
"""

import gzip
import io
import json
import tempfile
from pathlib import Path

from graphstore import GraphStore
from graphstore._problems.catalogue import PROBLEMS
from graphstore.storage import migrate, schema

TOWNS = "from,to,cost,road\na,b,1.5,A1\nb,a,2,B7\nb,c,2,A1\nc,d,0.5,\nd,d,1,A1\nbroken\n"
ARGUMENTS = {"sources": [0], "target": 3, "pairs": [(0, 3)]}


def fill(store):
    options = {"directed": False, "keep": "road", "skip_bad_rows": True}
    store.load("towns", io.StringIO(TOWNS), nodes={"z": {"x": 0.1}}, **options)
    store.index("towns")
    store.load("dag", [(0, 1, 2), (0, 2, 1), (1, 3, 1), (2, 3, 5)])
    for name, problem in PROBLEMS.items():
        store.run("dag", name, **{key: ARGUMENTS[key] for key in problem.needs})
    mixed = store.load("mixed", [((1, "x"), b"\0", 2**62), (b"\0", 2.5, -1), (2.5, 2**70, 0)])
    store.run("mixed", "sssp", source=(1, "x"))
    mixed.add_edge((2.5, (1, "x"), 1))
    store.run("mixed", "cycle")


if __name__ == "__main__":
    stem = Path(__file__).with_name("frozen") / migrate.REVISIONS[-1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "frozen.db")
        with GraphStore(path) as store:
            fill(store)
            views = {v: sorted(map(repr, store.sql(f"SELECT * FROM {v}"))) for v in schema.VIEWS}
        with open(f"{stem}.db.gz", "xb") as file:
            file.write(gzip.compress(path.read_bytes(), mtime=0))
    Path(f"{stem}.json").write_text(json.dumps(views, indent=1) + "\n")
