"""Bad input as the UI should show it: the faults first, and not below a stack trace."""

from collections.abc import Iterator
from contextlib import contextmanager

import dagster as dg

from h2_pipeline.errors import Fault, InputError


class InputFailure(dg.Failure, InputError):
    """Still an `InputError` to whoever started the run."""

    def __init__(self, error: InputError) -> None:
        super().__init__(str(error), allow_retries=False)
        self._faults = error.faults

    @property
    def faults(self) -> tuple[Fault, ...]:
        return self._faults


@contextmanager
def faults_as_failure() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputFailure(error) from None
