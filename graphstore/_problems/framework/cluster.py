"""Solving a table's batches on a Dask cluster. Dask reruns those of a worker that dies."""

import secrets
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import ExitStack, closing, suppress
from functools import partial
from typing import Any

from graphstore._common.messages import quoted, require
from graphstore._common.threads import in_order
from graphstore._kernels.arrays import Array
from graphstore.errors import ClusterError

distributed: Any = require("distributed", "dask", "a run on a cluster")

_WAIT = 15  # Seconds, for the scheduler and then for its first worker.
_WAIT_FOR_NEW_WORKER = 30  # Seconds, once all have gone.


class _TablePlugin(distributed.WorkerPlugin):  # type: ignore[misc]
    """Dask gives a plugin to each worker once, also to those that join later."""

    def __init__(self, table: Any) -> None:
        self.table = table


def _solve(plugin: str, batch: Array) -> Any:
    return distributed.get_worker().plugins[plugin].table.rows(batch)


def on_cluster(table: Any, batches: Iterable[Array], cluster: Any) -> Generator[Any, None, None]:
    """What a `sharing.Work` gives for each batch. `cluster` is a client, or an address."""
    name = f"graphstore-{secrets.token_hex(8)}"
    try:
        with ExitStack() as stack:
            client = stack.enter_context(_connect(cluster)) if isinstance(cluster, str) else cluster
            client.wait_for_workers(1, timeout=_WAIT)
            stack.callback(_forget, client, name)
            client.register_plugin(_TablePlugin(table), name=name)

            def submit(batch: Array) -> Any:
                return client.submit(_solve, name, batch, pure=False)

            window = 3 * max(1, sum(client.nthreads().values()))
            solved = in_order(submit, partial(_result, client), batches, window)
            yield from stack.enter_context(closing(solved))
    except ClusterError:
        raise
    except (OSError, ImportError, CancelledError, distributed.KilledWorker) as error:
        raise ClusterError(
            f"the cluster could not finish, and nothing was stored: {_first_line(error)}\n"
            "The scheduler and each worker need this version of graphstore, with its kernels"
        ) from error


def _result(client: Any, future: Any) -> Any:
    """By default Dask lets a task wait for a worker for ever, so the waiting is bounded here."""
    patience = 1  # It doubles, since it also bounds the transfer of the rows.
    while True:
        with suppress(TimeoutError):
            return future.result(timeout=patience)
        if future.status == "error":  # The task's own error was a timeout.
            future.result()
        patience *= 2
        try:
            client.wait_for_workers(1, timeout=_WAIT_FOR_NEW_WORKER)
        except TimeoutError:
            raise ClusterError(
                f"every worker has gone, and none came back within {_WAIT_FOR_NEW_WORKER:g} s; "
                "nothing was stored"
            ) from None


def _connect(address: str) -> Any:
    try:
        return distributed.Client(address, timeout=_WAIT, set_as_default=False)
    except (OSError, ValueError) as error:
        message = f"cannot reach a Dask scheduler at {quoted(address)}: {_first_line(error)}"
        raise ClusterError(message) from None


def _forget(client: Any, name: str) -> None:
    with suppress(Exception):  # The cluster may be gone, and its error is on its way.
        client.unregister_worker_plugin(name)


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__
