"""Each operation that writes, as a command line over s.db, and the store that it starts from."""

import shutil
from pathlib import Path

from support import raw, write

from graphstore import GraphStore
from graphstore import _kernels as kernels
from graphstore._storage.bulk import indexes
from graphstore._storage.format import migrate

OPERATIONS = {
    "load": "load s.db new ../edges.csv",
    "append": "load s.db g ../edges.csv --append",
    "replace": "load s.db g ../edges.csv --replace",
    "run": "run s.db g mst --name old --replace",
    "drop": "drop s.db --graph g",
    "migration": "graphs s.db",
    **({"index": "index s.db g"} if kernels.available() else {}),
}


def prepare(journal="wal"):
    """Write edges.csv and start/s.db."""
    write("".join(f"{i},{i * 7 % 4001},{i % 9}\n" for i in range(1, 4000)), "edges.csv")
    Path("start").mkdir()
    with GraphStore("start/s.db") as store:
        store.generate("g", "grid", 2500, weights=(1, 9))
        store.run("g", "sssp", source=0, name="old")
    raw(f"PRAGMA journal_mode = {journal}", path="start/s.db")


def set_up_process(operation):
    """Take the paths of a large load, and know a next format if that is the operation."""
    indexes.DETACH_FROM = 100
    if operation == "migration":
        folder = shutil.copytree(migrate.scripts(), Path("scripts").absolute(), dirs_exist_ok=True)
        (folder / "versions/next.py").write_text(
            "from alembic import op\n"
            f"revision, down_revision = 'next', {migrate.REVISIONS[-1]!r}\n"
            "def upgrade():\n"
            "    op.execute('CREATE TABLE _gs_more AS SELECT * FROM _gs_edges')\n"
            "    op.execute('UPDATE _gs_edges SET weight = weight + 1')\n"
            "    op.execute('DELETE FROM _gs_caches')\n"
        )
        migrate.scripts = lambda: folder
        migrate.REVISIONS.append("next")
