"""The exceptions. Each is a `GraphStoreError` and also the built-in that a caller expects."""

import sqlite3
from collections.abc import Iterable
from typing import Any

__all__ = [
    "AlgorithmNotFoundError",
    "AlreadyExistsError",
    "ClusterError",
    "CycleError",
    "DamagedStoreError",
    "DiskFullError",
    "EdgeNotFoundError",
    "ExpressionError",
    "FileAccessError",
    "FollowError",
    "GraphNotFoundError",
    "GraphStoreError",
    "InvalidTypeError",
    "InvalidValueError",
    "LoadError",
    "MigrationError",
    "MissingDependencyError",
    "MissingFileError",
    "NegativeCycleError",
    "NegativeWeightError",
    "NewerFormatError",
    "NoPathError",
    "NodeNotFoundError",
    "NotAStoreError",
    "NotBipartiteError",
    "QueryError",
    "ReadOnlyError",
    "ResultNotFoundError",
    "StoreBusyError",
    "TooLargeError",
    "TransactionLostError",
    "UnknownOptionError",
    "UnsuitableGraphError",
    "UsageError",
    "VerificationError",
    "WeightOverflowError",
]


class GraphStoreError(Exception):
    """The base of every error that graphstore raises."""

    def __str__(self) -> str:
        # KeyError would show the repr of the message.
        return str(self.args[0]) if self.args else ""


class UsageError(GraphStoreError, ValueError):
    """An argument is missing, has no meaning here, or contradicts another."""


class UnknownOptionError(UsageError, TypeError):
    """A call was given a keyword that it does not have."""


class ExpressionError(UsageError):
    """A view's expression is not allowed, or has no usable value for some row."""


class InvalidTypeError(GraphStoreError, TypeError):
    """An object cannot serve as a node, a weight, an edge or an input."""


class InvalidValueError(GraphStoreError, ValueError):
    """A loop, a parallel edge, a NaN, an infinite weight or an overlong name."""


class WeightOverflowError(GraphStoreError, OverflowError, ValueError):
    """A weight or a sum of weights does not fit in 64 bits."""


class NodeNotFoundError(GraphStoreError, KeyError, ValueError):
    """The graph has no such node. `node` is what was asked for."""

    node: object = None


class EdgeNotFoundError(GraphStoreError, KeyError):
    """The graph has no such edge."""


class GraphNotFoundError(GraphStoreError, KeyError):
    """The store has no such graph."""


class ResultNotFoundError(GraphStoreError, KeyError):
    """The store has no such result."""


class AlgorithmNotFoundError(UsageError, KeyError):
    """The catalogue has no such problem or algorithm."""


class AlreadyExistsError(GraphStoreError, FileExistsError, ValueError):
    """The name of a graph, a result or a file is taken."""


class UnsuitableGraphError(GraphStoreError, ValueError):
    """The operation is not defined on this graph."""


class NegativeWeightError(UnsuitableGraphError):
    """The algorithm needs weights of zero or more."""


class CycleError(UnsuitableGraphError):
    """A cycle stands in the algorithm's way.

    `cycle` lists its nodes in order, each once: the last has an edge to the first.
    """

    def __init__(self, message: str, cycle: Iterable[Any] = ()) -> None:
        super().__init__(message)
        self.cycle = list(cycle)


class NegativeCycleError(CycleError):
    """The weights around `cycle` add up to less than zero, so no path is shortest."""


class NotBipartiteError(CycleError):
    """`cycle` has an odd number of nodes."""


class NoPathError(GraphStoreError, ValueError):
    """The source does not reach the target."""


class InfeasibleError(UnsuitableGraphError):
    """No flow meets the supplies and the lower bounds."""


class ConvergenceError(GraphStoreError, ArithmeticError):
    """An iteration did not settle."""


class TooLargeError(GraphStoreError, ValueError):
    """The run would take too long or write too much. `force=True` runs it anyway."""


class VerificationError(GraphStoreError, ValueError):
    """A result is not right for its graph."""


class LoadError(GraphStoreError, ValueError):
    """The input cannot be read as a graph."""


class FileAccessError(GraphStoreError, OSError):
    """A file cannot be opened, read or written."""


class MissingFileError(FileAccessError, FileNotFoundError):
    """A store or an input file does not exist."""


class DiskFullError(FileAccessError):
    """A write found no room."""


class ReadOnlyError(FileAccessError, PermissionError):
    """The store, or this query, may not write."""


class StoreBusyError(GraphStoreError, TimeoutError):
    """Another connection held its lock for longer than `timeout`."""


class ClusterError(GraphStoreError, ConnectionError):
    """The Dask cluster cannot be reached, or cannot finish the work."""


class QueryError(GraphStoreError, sqlite3.OperationalError):
    """SQLite refused a statement."""


class TransactionLostError(QueryError):
    """SQLite rolled back the whole transaction, with all that the caller had done in it."""


class FollowError(GraphStoreError, ValueError):
    """A table cannot be followed, or a graph that follows one was to be changed directly."""


class NotAStoreError(GraphStoreError, sqlite3.DatabaseError):
    """The file is not an SQLite database, or holds no store."""


class DamagedStoreError(GraphStoreError, sqlite3.DatabaseError):
    """The file is truncated or corrupt."""


class NewerFormatError(GraphStoreError, sqlite3.DatabaseError):
    """A later version of graphstore wrote the file."""


class MigrationError(GraphStoreError, sqlite3.DatabaseError):
    """A store could not be created or upgraded. The file is unchanged."""


class MissingDependencyError(GraphStoreError, ImportError):
    """An optional package, or the compiled kernels, are not installed."""
