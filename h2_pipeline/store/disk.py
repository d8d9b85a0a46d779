"""Writing so that a crash leaves the old file or the new one, and no litter for long."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

WORK = ".work"
_OWNER = "owner.lock"


def lock(warehouse: Path, name: str) -> FileLock:
    """A lock between processes. The system releases it when its holder dies."""
    make_folder(warehouse / WORK)
    return FileLock(warehouse / WORK / f"{name}.lock")


@contextmanager
def scratch_folder(warehouse: Path) -> Iterator[Path]:
    """A private folder on the warehouse's own file system, so that a rename out of it is atomic."""
    folder = warehouse / WORK / uuid.uuid4().hex[:12]
    with lock(warehouse, "scratch"):
        folder.mkdir()
        owner = FileLock(folder / _OWNER)
        owner.acquire()
    try:
        yield folder
    finally:
        with lock(warehouse, "scratch"):
            owner.release()
            shutil.rmtree(folder, ignore_errors=True)


def clear_leftovers(warehouse: Path) -> None:
    """Remove the scratch folders of processes that died."""
    with lock(warehouse, "scratch"):
        for folder in filter(Path.is_dir, list((warehouse / WORK).iterdir())):
            with suppress(Timeout, PermissionError):
                with FileLock(folder / _OWNER, blocking=False):
                    pass
                shutil.rmtree(folder, ignore_errors=True)


def make_folder(folder: Path) -> None:
    if not folder.is_dir():
        make_folder(folder.parent)
        folder.mkdir(exist_ok=True)
        sync(folder.parent)


def write_synced(file: Path, content: bytes) -> None:
    try:
        with file.open("wb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
    except OSError as error:
        error.filename = str(file)  # a full disk does not name the file by itself
        raise


def replace_file(warehouse: Path, file: Path, content: bytes) -> None:
    make_folder(file.parent)
    with scratch_folder(warehouse) as scratch:
        write_synced(scratch / file.name, content)
        move(scratch / file.name, file)


def move(source: Path, target: Path) -> None:
    """One atomic rename, made to outlast a power cut."""
    source.replace(target)
    sync(target.parent)


def sync(folder: Path) -> None:
    with suppress(OSError):  # Windows, and some network file systems, cannot flush a folder
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


def to_parquet(rows: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(rows, sink, compression="zstd", write_page_checksum=True)
    return sink.getvalue().to_pybytes()


def from_parquet(content: bytes) -> pa.Table:
    reader = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True, pre_buffer=False)
    return reader.read(use_threads=False)
