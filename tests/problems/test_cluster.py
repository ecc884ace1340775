"""Tables on threads, on a real Dask cluster on loopback, and in Parquet parts."""

import os
import signal
import socket

import pytest
from distributed import Client, LocalCluster
from pyarrow import parquet
from support import needs_kernels

from graphstore._formats.writers import parquet_writer
from graphstore._problems.framework import cluster as ours
from graphstore.errors import ClusterError, NegativeCycleError

pytestmark = [needs_kernels, pytest.mark.filterwarnings("ignore::ResourceWarning")]


def test_any_number_of_workers_gives_one_table(store):
    store.generate("g", "grid", 225, weights=(1, 4))
    tables = [list(store.run("g", "johnson", workers=workers).rows()) for workers in (1, 3)]
    assert tables[0] == tables[1]


def test_parquet_parts_hold_the_table(store, monkeypatch):
    monkeypatch.setattr(parquet_writer, "_ROWS_PER_PART", 500)
    store.load("g", [(f"n{i}", f"n{i + 1}", 0.5) for i in range(60)])
    assert store.run_to_parquet("g", "apsp", "table") == 61 * 62 // 2
    assert len(os.listdir("table")) > 2
    assert parquet.read_table("table") == store.run("g", "apsp").to_arrow()
    with pytest.raises(FileExistsError):
        store.run_to_parquet("g", "apsp", "table")


def test_a_cluster_gives_the_local_table_though_a_worker_is_killed(disk, cli):
    disk.generate("g", "grid", 400, weights=(1, 9))
    local = disk.run("g", "johnson").to_arrow()
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(stage, done, total):
            if stage == "Searching" and victims:
                os.kill(victims.pop(), signal.SIGKILL)

        assert disk.run("g", "johnson", client=client, progress=kill_one).to_arrow() == local
        assert not victims

        cli(
            "run",
            "s.db",
            "g",
            "johnson",
            "--scheduler",
            cluster.scheduler_address,
            "--parquet",
            "out",
        )
        assert parquet.read_table("out") == local
        pairs = disk.run("g", "pairs", pairs=[(i, 399 - i) for i in range(50)], client=client)
        pairs.verify()
        here = disk.run("g", "betweenness", name="here").to_arrow()
        assert disk.run("g", "betweenness", client=client).to_arrow() == here

        disk.load("bad", [(1, 2, -2), (2, 1, 1)])
        with pytest.raises(NegativeCycleError):
            disk.run("bad", "apsp", client=client)
        left = client.run(lambda dask_worker: list(dask_worker.plugins))
        assert "graphstore" not in str(left)


def test_a_scheduler_that_does_not_answer(store, monkeypatch):
    monkeypatch.setattr(ours, "_WAIT", 0.3)
    store.generate("g", "path", 3)
    with socket.socket() as ours_but_closed:
        ours_but_closed.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="cannot reach"):
            store.run("g", "apsp", scheduler=f"tcp://127.0.0.1:{ours_but_closed.getsockname()[1]}")


def test_a_run_ends_when_every_worker_has_gone_for_good(disk, monkeypatch):
    monkeypatch.setattr(ours, "_WAIT_FOR_NEW_WORKER", 0.5)
    disk.generate("g", "grid", 400)
    settings = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=1, **settings) as cluster,
        Client(cluster) as client,
    ):

        def retire_all(stage, done, total):
            if stage == "Searching":
                client.retire_workers(list(client.nthreads()), close_workers=True)
                cluster.scale(0)

        with pytest.raises(ClusterError, match="every worker has gone"):
            disk.run("g", "johnson", client=client, progress=retire_all)
    assert disk.results() == []
