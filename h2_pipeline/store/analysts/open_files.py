"""Look at a file that DuckDB may have open, in another process or in this one.

On POSIX, closing any descriptor of a file drops all of the process's locks on it. So where a notebook has
the file open in this very process, its descriptor is borrowed, and no second one is opened.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_CHUNK_BYTES = 1 << 20

if sys.platform == "win32":

    def has_writer(file: Path) -> bool:
        try:
            file.open("rb").close()
        except PermissionError:
            return True
        except FileNotFoundError:
            pass
        return False

    def chunks(file: Path, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
        with file.open("rb") as stream:
            yield from iter(lambda: stream.read(size), b"")

else:
    import fcntl

    def has_writer(file: Path) -> bool:
        """DuckDB locks its file, and its log, for as long as it has them open for writing."""
        try:
            if _own_writer(file) is not None:
                return True
            with file.open("rb") as stream:
                fcntl.lockf(stream, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except (BlockingIOError, PermissionError):
            return True
        except FileNotFoundError:
            pass
        return False

    def chunks(file: Path, size: int = _CHUNK_BYTES) -> Iterator[bytes]:
        borrowed = _own_writer(file)
        descriptor = os.open(file, os.O_RDONLY) if borrowed is None else borrowed
        try:
            offset = 0
            while chunk := os.pread(descriptor, size, offset):
                offset += len(chunk)
                yield chunk
        finally:
            if borrowed is None:
                os.close(descriptor)

    def _own_writer(file: Path) -> int | None:
        wanted = file.stat()
        for descriptor in (int(path.name) for path in Path("/dev/fd").glob("[0-9]*")):
            with suppress(OSError):  # closed since it was listed
                same_file = os.path.samestat(os.fstat(descriptor), wanted)
                if same_file and fcntl.fcntl(descriptor, fcntl.F_GETFL) & os.O_ACCMODE == os.O_RDWR:
                    return descriptor
        return None


def copy(file: Path, target: Path) -> None:
    with target.open("wb") as stream:
        stream.writelines(chunks(file))


def is_empty(file: Path) -> bool:
    """True too if there is no such file."""
    with suppress(FileNotFoundError):
        return file.stat().st_size == 0
    return True


def stamp(file: Path | None) -> str:
    """Changes whenever the file is written; empty if there is no file."""
    with suppress(FileNotFoundError):
        if file is not None:
            found = file.stat()
            return f"{found.st_size}@{found.st_mtime_ns}"
    return ""
