"""Real processes that share a warehouse: writers that die, and analysts with a connection open."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

from h2_pipeline_tests.store.plans import commit, publish

_CLIENT = """
import duckdb, json, sys
with duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True") as connection:
    print(flush=True)
    for line in sys.stdin:
        print(json.dumps(connection.execute(json.loads(line)).fetchall()), flush=True)
"""


class Analyst:
    """Another program with the DuckDB file open."""

    def __init__(self, database, read_only=False):
        command = [sys.executable, "-c", _CLIENT, database, str(read_only)]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        assert self._process.stdout.readline(), "the analyst could not open the file"

    def run(self, sql):
        print(json.dumps(sql), file=self._process.stdin, flush=True)
        return json.loads(self._process.stdout.readline())

    def close(self):
        self._process.communicate(timeout=60)
        assert self._process.returncode == 0

    def kill(self):
        if self._process.returncode is None:
            self._process.kill()
            self._process.communicate()


def die_at_step(step, is_step, work, *arguments):
    """Do `work`, and be killed just before the file operation that is the `step`-th to pass `is_step`."""
    steps = iter(range(step))

    def watch(event, details):
        if is_step(event, details) and next(steps, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.addaudithook(watch)
    work(*arguments)


def any_write(event, details):
    return event in ("os.mkdir", "os.rename", "shutil.rmtree") or (event == "open" and details[1] == "w")


def publishing_stage(event, details):
    """Reading a record while the new file is half built, and each change outside the scratch folders."""
    if event == "open":
        return str(details[0]).endswith("flows.parquet")
    if event in ("os.link", "os.rename"):
        return True
    return event == "os.remove" and "duckdb" in str(details[0]) and ".work" not in Path(details[0]).parts


def commit_and_publish(warehouse, scenario):
    commit(warehouse, scenario)
    assert publish(warehouse).state != "pending"


def on_a_full_disk(room_bytes, work, *arguments):
    """Exits with 3 if the work fails with an error that names the warehouse's file."""
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (room_bytes, room_bytes))
    try:
        work(*arguments)
    except OSError as error:
        sys.exit(3 if "warehouse" in str(error) else 4)


def litter(warehouse):
    """Scratch folders, earlier files and logs."""
    patterns = (".work/*/", "set_aside/*", "*.wal")
    return [path for pattern in patterns for path in warehouse.folder.glob(pattern)]
