"""Files that are not as graphstore left them."""

import random
from pathlib import Path

import numpy as np
import pytest
from support import needs_kernels, raw, write

from graphstore import GraphStore, GraphStoreError
from graphstore._storage.snapshots import caches


@pytest.fixture(autouse=True)
def _a_store():
    with GraphStore("s.db") as store:
        store.generate("g", "grid", 100, weights=(1, 9), directed=True)
        store.run("g", "sssp", source=0, name="r")


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda whole: write(b"source,target\n1,2\n" * 99, "s.db"), "not an SQLite database"),
        (lambda whole: write(b"x", "s.db"), "not an SQLite database"),
        (lambda whole: write(whole[: len(whole) // 16384 * 8192], "s.db"), "truncated"),
        (lambda whole: write(whole[:-100], "s.db"), "truncated"),
        (lambda whole: raw("UPDATE _gs_version SET version_num = '9999'"), "newer graphstore"),
    ],
)
def test_each_unusable_file_gets_its_message_and_is_left_alone(cli, spoil, words):
    spoil(Path("s.db").read_bytes())
    before = Path("s.db").read_bytes()
    for command in (["graphs"], ["generate", "h", "path"], ["run", "g", "mst"], ["check"]):
        assert words in cli(command[0], "s.db", *command[1:], code=1).err
    assert Path("s.db").read_bytes() == before


@needs_kernels
@pytest.mark.parametrize("kind", ["snapshot", "routing"])
def test_a_damaged_cache_is_noticed_and_rebuilt(disk, notes, kind):
    disk.index("g")
    expected = [row.distance for row in disk.result("r").rows()]
    r = random.Random(0)
    for trial in range(24):
        number, data = r.choice(raw("SELECT id, data FROM _gs_chunks WHERE kind = ?", [kind]))
        at = r.randrange(len(data))
        spoiled = [data[:at] + bytes([data[at] ^ 0x81]) + data[at + 1 :], data[:at], "text"]
        if trial % 4 < 3:
            raw("UPDATE _gs_chunks SET data = ? WHERE id = ?", [spoiled[trial % 4], number])
        else:
            raw("DELETE FROM _gs_chunks WHERE id = ?", [number])
        assert "damaged" in disk.check()[0]
        notes.clear()
        assert disk.router("g").distances([0] * 100, range(100)) == expected
        assert ("damaged" in notes.text, disk.check()) == (True, [])


@needs_kernels
@pytest.mark.parametrize("kind", ["snapshot", "routing"])
def test_wild_arrays_under_a_right_checksum_never_crash_a_kernel(disk, kind):
    disk.index("g")
    db, r, survived = disk._db, random.Random(0), 0
    cache = caches.read(db, 1, kind)
    for _ in range(150):
        arrays = {name: values.astype(np.int64) for name, values in cache.arrays.items()}
        victim = arrays[r.choice(list(arrays))]
        victim[r.randrange(len(victim))] = r.choice([-1, -7, 0, 3, 50, 99, 100, 2**31 - 1, 2**62])
        with db.writing():
            writer = caches.CacheWriter(db, 1, kind)
            for name, values in arrays.items():
                writer.add(name, values)
            writer.finish(cache.revision, cache.facts)
        try:
            disk.run("g", "pairs", pairs=[(node, 99 - node) for node in range(100)], save=False)
            survived += disk.run("g", "scc", save=False).row_count == 100
        except GraphStoreError:
            pass
    assert survived > 100


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("DELETE FROM _gs_edges WHERE source = 1", "should have 360 edges"),
        ("UPDATE _gs_edges SET weight = 'x' WHERE source = 1", "not finite numbers"),
        ("UPDATE _gs_edges SET weight = 77 WHERE source = 1", "snapshot differs"),
        ("DELETE FROM _gs_nodes WHERE id = 1", "no owner"),
        ("DELETE FROM _gs_distances WHERE target = 5", "99 of its 100 rows"),
        ("DROP INDEX _gs_edges_by_target", "_gs_edges_by_target is missing"),
    ],
)
def test_check_finds_broken_invariants(cli, statement, words):
    assert "ok" in cli("check", "s.db").out
    raw(statement)
    assert words in cli("check", "s.db", code=1).err
    if "snapshot" in words:
        cli("check", "s.db", "--repair")


def test_check_finds_a_damaged_page(cli):
    ((page,),) = raw("SELECT rootpage FROM sqlite_master WHERE name = '_gs_edges_by_target'")
    with open("s.db", "r+b") as file:
        file.seek((page - 1) * 8192 + 7000)
        file.write(b"\xff" * 50)
    assert cli("check", "s.db", code=1).err.startswith("Error")
