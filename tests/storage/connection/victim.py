"""Runs an operation again and again, each time in a forked process that meets a mishap.

`victim.py OPERATION MISHAP TRIALS` leaves a folder for each trial, with its store, its exit code
and its errors. The trial in `whole` meets no mishap.
"""

import os
import random
import resource
import shutil
import signal
import sqlite3
import sys
import threading
from pathlib import Path

import alembic.command  # noqa: F401  (Imported once, before the forks.)
import operations
import pyarrow.compute  # noqa: F401

import graphstore._loading.load
import graphstore._runs.running  # noqa: F401
from graphstore._storage.connection import files
from graphstore.cli.app import app


def arm(share, statements):
    """Set the mishap for this share of the way through the operation."""
    if mishap == "disk":
        size = int(33_000 + share * share * 300_000)
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))
    elif mishap == "memory":
        limit = f"PRAGMA hard_heap_limit = {int(150_000 + share**2 * 1_000_000)}"
        sqlite3.connect(":memory:").execute(limit)  # It holds for the whole process.
    else:
        kill = threading.Timer(share % 0.001, os.kill, [os.getpid(), getattr(signal, mishap)])
        return lambda count: count == 1 + int(share * statements) and kill.start()
    return lambda count: None


def trial(folder, share=None, statements=0):
    shutil.copytree("start", folder)
    if child := os.fork():
        code = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
        Path(folder, "code").write_text(str(code))
        return
    signal.alarm(60)
    os.chdir(folder)
    os.dup2(os.open("errors", os.O_CREAT | os.O_WRONLY), 2)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    seen, connect = [], files.connect
    at_statement = (lambda count: None) if share is None else arm(share, statements)

    def traced(*arguments):
        connection = connect(*arguments)
        connection.execute("PRAGMA cache_spill = 10")  # Uncommitted pages then reach the disk.
        connection.set_trace_callback(lambda sql: seen.append(1) or at_statement(len(seen)))
        return connection

    if mishap.startswith("SIG"):
        files.connect = traced
    code = 130
    try:
        app(operations.OPERATIONS[operation].split())
    except SystemExit as end:
        code = end.code
        Path("statements").write_text(str(len(seen)))
    finally:
        os._exit(code)


if __name__ == "__main__":
    operation, mishap, trials = sys.argv[1:]
    operations.set_up_process(operation)
    trial("whole")
    chance = random.Random(operation)
    for number in range(int(trials)):
        part = (number + chance.random()) / int(trials)
        trial(f"trial{number}", part, int(Path("whole/statements").read_text()))
