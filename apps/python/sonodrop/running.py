"""Runs a case in this process."""

from __future__ import annotations

import atexit
import functools
import os
import signal
import threading
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING, Callable, Iterator

from ._bridge import computing, warn
from .cases import Case, Overrides, Path
from .errors import InputError, RunError
from .results import Results

if TYPE_CHECKING:
    from ._native import Runner


@dataclass(frozen=True)
class Progress:
    """Where a run is, after a step. Times are simulated seconds."""

    step: int
    time: float
    step_size: float
    end: float


def run(case: Case, output: Path, *, overrides: Overrides | None = None, restart: bool = False,
        overwrite: bool = False, progress: Callable[[Progress], object] | None = None) -> Results:
    """Simulates a case into the folder `output`, as `sonodrop run` does.

    `progress` is called after each step. If it raises, or Ctrl-C is pressed, the run writes a
    checkpoint before the exception reaches the caller, and `restart=True` goes on from there.
    TERM and USR1 do the same, and raise SystemExit. Under an MPI launcher, every rank must make
    the same call.
    """
    if restart and overwrite:
        raise InputError("restart and overwrite exclude each other")
    if not os.fspath(output):
        raise InputError("output: the folder's name is empty")
    if progress is not None and not callable(progress):
        raise InputError("progress: must be a function of one argument, such as print")

    def on_step(step: int, time: float, step_size: float, end: float) -> None:
        if progress is not None:
            progress(Progress(step, time, step_size, end))

    with computing(case, overrides) as source, _exiting_on_stop_signals():
        is_interrupted, raised = _runner().run(source, os.fsencode(output), bool(restart),
                                               bool(overwrite), warn, on_step)
    if raised is not None:
        raise raised
    if is_interrupted:
        raise RunError("the run was interrupted on another rank")
    return Results(output)


@contextmanager
def _exiting_on_stop_signals() -> Iterator[None]:
    """Turns a scheduler's signals, which would end the process at once, into an exception that
    leaves time for a checkpoint. A script's own handlers stay."""
    def leave(number: int, _: object) -> None:
        raise SystemExit(128 + number)  # the status that a shell gives for the signal itself

    may_catch = threading.current_thread() is threading.main_thread()
    caught = [number for number in (signal.SIGTERM, signal.SIGUSR1)
              if may_catch and signal.getsignal(number) == signal.SIG_DFL]
    try:
        for number in caught:
            signal.signal(number, leave)
            signal.siginterrupt(number, False)  # MPI and HDF5 do not expect EINTR
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


@functools.lru_cache(maxsize=None)
def _runner() -> Runner:
    from ._native import Runner

    runner = Runner()
    atexit.register(runner.close)
    return runner
