"""Several processes and threads on one file, and files that may not be written."""

import gc
import os
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from support import COMMAND, process, raw, write

from graphstore import GraphStore, SQLiteGraph
from graphstore._storage.bulk import spool
from graphstore.errors import ReadOnlyError, StoreBusyError, UsageError


def start(*arguments):
    return subprocess.Popen([*COMMAND, *arguments], stdout=subprocess.DEVNULL)


def test_a_reader_does_not_wait_and_a_second_writer_does(disk):
    graph = disk.load("g", [(1, 2)])
    with graph.transaction():
        graph.add_node(3)
        writer = start("load", "s.db", "g", write("8,9"), "--append")
        counted = process(
            "sql", "s.db", "SELECT nodes FROM gs_graphs", "--format", "csv", "--timeout", 0
        )
        assert counted.stdout == "nodes\n2\n"
        impatient = process("drop", "s.db", "--graph", "g", "--timeout", 0.2)
        assert (impatient.returncode, "busy" in impatient.stderr) == (1, True)
        with pytest.raises(subprocess.TimeoutExpired):
            writer.wait(1)
    assert (writer.wait(), graph.v()) == (0, 5)


def test_processes_read_the_old_graph_in_the_middle_of_a_load(disk):
    disk.load("g", [(1, 2, 5)])
    answers = []

    def read(stage, done, total):
        if stage == "Indexing edges":
            answers.append(process("path", "s.db", "g", 1, 2, "--timeout", 0).stdout)

    disk.load("g", [(i, i + 1) for i in range(60_000)], replace=True, progress=read)
    assert set(answers) == {"Distance 5 over 1 edge\n1 -> 2\n"}


def test_a_result_bears_the_revision_that_it_read(disk, notes):
    disk.load("g", [(1, 2, 5)])
    for engine, node in (("auto", 3), ("reference", 4)):

        def change(stage, done, total, node=node):
            if stage.startswith("Running"):
                with GraphStore("s.db", timeout=0) as other:
                    other.graph("g").add_edge((2, node))

        result = disk.run("g", "sssp", source=1, engine=engine, progress=change)
        assert (result.stale, result.row_count) == (True, node - 1)
    assert "changed during the run" in notes.text


def test_processes_that_create_one_store_at_once_all_succeed():
    children = [start("generate", "s.db", f"g{number}", "path") for number in range(4)]
    assert [child.wait() for child in children] == [0] * 4
    assert raw("SELECT count(*) FROM gs_graphs") == [(4,)]


@pytest.mark.parametrize("attempt", range(5))
def test_connections_that_create_one_store_at_once(attempt):
    barrier = threading.Barrier(4)

    def create(number):
        barrier.wait()
        with GraphStore("s.db") as store:
            store.create_graph(f"g{number}")

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(create, range(4)))
    assert raw("SELECT count(*) FROM gs_graphs") + raw("PRAGMA journal_mode") == [(4,), ("wal",)]


def test_threads_share_a_store(disk):
    graph = disk.load("g", [(0, 1)])

    def work(node):
        with graph.transaction():
            graph.add_edge((0, node))
            graph.add_edge((node, 1))
        return disk.run("g", "components").value

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(work, range(2, 30))) == {1}
    assert (graph.e(), len(disk.results()), disk.check()) == (57, 28, [])


def test_abandoned_iterators_hold_no_lock():
    raw("CREATE TABLE mine (x)")  # Without WAL, a reader's lock would stop every writer.
    with GraphStore("s.db") as store, GraphStore("s.db", timeout=0) as other:
        graph = store.generate("g", "path", 5000)
        iterators = [
            graph.iteredges(),
            iter(graph),
            graph.iteroutedges(1),
            store.run("g", "mst").rows(),
        ]
        for iterator in iterators:
            next(iterator)
        other.graph("g").add_node(-1)
        with other.graph("g").transaction(), pytest.raises(StoreBusyError, match="timeout="):
            GraphStore("s.db", timeout=0.05).drop_graph("g")


def test_a_backup_is_consistent_while_another_writes(disk):
    disk.generate("g", "path", 100)
    with GraphStore("s.db") as other, other.graph("g").transaction():
        other.graph("g").del_node(5)
        disk.backup("copy.db")
    with GraphStore("copy.db") as copy:
        assert (copy.graph("g").v(), copy.check()) == (100, [])
    with pytest.raises(FileExistsError):
        disk.backup("copy.db")


def test_space_can_be_given_back(disk):
    disk.generate("g", "grid", 40_000)
    disk.vacuum()
    full = os.path.getsize("s.db")
    disk.drop_graph("g")
    disk.vacuum()
    assert os.path.getsize("s.db") < full / 5


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_nothing_leaks(monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setattr(spool, "MEMORY", 0)
    gc.collect()
    before = len(os.listdir("/proc/self/fd"))
    with GraphStore("s.db") as store:
        graph = store.load("g", write("1,2\n2,3"))
        store.sql("SELECT gs_distance('g', 1, 3)")
        store.run("g", "mst", save=False)
        graph.copy().add_graph(SQLiteGraph(directed=True))
        with pytest.raises(ValueError, match="line 2"):
            store.load("h", write("1,2\n2"))
    with pytest.raises(UsageError, match="closed"):
        graph.v()
    GraphStore("s.db").sql("SELECT gs_distance('g', 1, 3)")
    gc.collect()
    assert (len(os.listdir("/proc/self/fd")), sorted(os.listdir())) == (before, ["in.csv", "s.db"])


@pytest.mark.parametrize("locked", [["ro/s.db"], ["ro"], ["ro", "ro/s.db"]])
def test_a_read_only_file_or_folder_serves_every_query(locked):
    prefix = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []
    if prefix and not (shutil.which("setpriv") and subprocess.call([*prefix, "true"]) == 0):
        pytest.skip("root ignores permissions, and setpriv cannot stop that here")
    os.mkdir("ro")
    with GraphStore("ro/s.db") as store:
        store.load("g", [(1, 2, 5), (2, 3, 1)])
    raw("DELETE FROM _gs_caches", path="ro/s.db")
    before = Path("ro/s.db").read_bytes()
    for path in locked:
        os.chmod(path, 0o555)
    assert "Distance 6" in process("path", "ro/s.db", "g", 1, 3, prefix=prefix).stdout
    shown = process("run", "ro/s.db", "g", "scc", "--no-save", "--format", "csv", prefix=prefix)
    assert shown.stdout == "node,value\n1,1\n2,2\n3,3\n"
    refused = process("run", "ro/s.db", "g", "scc", prefix=prefix)
    assert (refused.returncode, "--no-save" in refused.stderr) == (1, True)
    assert (os.listdir("ro"), Path("ro/s.db").read_bytes()) == (["s.db"], before)
    os.chmod("ro", 0o755)


def test_read_only_on_request(disk):
    disk.load("g", [(1, 2)])
    with GraphStore("s.db", read_only=True) as store:
        with pytest.raises(ReadOnlyError):
            store.graph("g").add_node(3)
        result = store.run("g", "mst", save=False)
        result.verify()
        disk.graph("g").add_node(3)
        assert (result.value, result.stale, store.results()) == (1, True, [])
    with pytest.raises(FileNotFoundError):
        GraphStore("missing.db", read_only=True)


def test_sqlites_own_page_limit(disk):
    disk.load("g", [(1, 2)])
    disk._db.rows(f"PRAGMA max_page_count = {disk._db.value('PRAGMA page_count') + 3}")
    with pytest.raises(OSError, match="disk is full"):
        disk.generate("g", "grid", 90_000, replace=True)
    with closing(sqlite3.connect("s.db")) as other:
        assert other.execute("SELECT source, target FROM gs_edges").fetchall() == [(1, 2)]
    assert disk.check() == []


def test_a_backup_is_as_private_as_its_store(disk):
    disk.generate("g", "path", 100)
    os.chmod("s.db", 0o600)
    Path("old.db").touch(0o644)
    modes = set()

    def watch(stage, done, total):
        modes.update(path.stat().st_mode & 0o777 for path in Path().glob(".*.partial"))

    disk.backup("new.db", progress=watch)
    disk.backup("old.db", replace=True, progress=watch)
    assert modes | {os.stat(name).st_mode & 0o777 for name in ("new.db", "old.db")} == {0o600}
