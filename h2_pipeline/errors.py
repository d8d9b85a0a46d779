"""Bad input, reported all at once: where it is, what is wrong, and what would be right."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path


@dataclass(frozen=True)
class Fault:
    file: str | Path
    where: str  # "row 7", a dotted key, or "" for the whole file
    cause: str

    def __str__(self) -> str:
        return ": ".join(part for part in (shown_path(self.file), self.where, self.cause) if part)


class InputError(Exception):
    """One or more faults in what the user gave. The command line exits with status 2."""

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*dict.fromkeys(faults))

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self.args

    def __str__(self) -> str:
        return "\n".join(str(fault) for fault in self.faults)


class RunError(Exception):
    """A failure that is not the input's fault, with a message for the user. The exit status is 1."""


class Faults:
    """Gathers faults so that a user sees them all in one report."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    def add(self, file: str | Path, where: str, cause: str) -> None:
        self.found.append(Fault(file, where, cause))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the faults of an `InputError` raised in the block, and carry on after it."""
        try:
            yield
        except InputError as error:
            self.found.extend(error.faults)

    def raise_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def suggestion(word: object, choices: Iterable[object]) -> str:
    """`; did you mean 'x'?` for the nearest choice, or nothing if none is near."""
    by_folded = {str(choice).casefold(): str(choice) for choice in choices}
    near = get_close_matches(str(word).casefold()[:200], by_folded, n=1)
    return f"; did you mean {by_folded[near[0]]!r}?" if near else ""


def shown_path(file: str | Path) -> str:
    """A path as the user would type it: relative to the working folder where it lies below it."""
    if isinstance(file, Path) and file.is_relative_to(Path.cwd()):
        return str(file.relative_to(Path.cwd()))
    return str(file)
