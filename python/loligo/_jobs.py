"""How many threads a job takes, and how it shows its progress."""

from __future__ import annotations

import os
import sys
import time
from collections.abc import Callable
from numbers import Integral

from loligo._errors import InputError

MOST_THREADS = 1024
# A job that ends within so many seconds shows nothing.
QUIET_SECONDS = 1.0
SECONDS_BETWEEN_LINES = 0.25
LINE_WIDTH = 60

_threads: int | None = None
_progress: bool | Callable[[int, int], object] | None = None

_decimal_comma = False


def configure(
    *,
    threads: int | None = None,
    progress: bool | Callable[[int, int], object] | None = None,
    decimal_comma: bool = False,
) -> None:
    """Set how all later jobs of this process work. What is not given goes back to its default.

    Args:
        threads: How many threads a job computes on. By default one for each CPU. No result depends on it.
        progress: Whether a long job shows how far it has come; by default it does on a terminal and in a notebook. Or a
            function, which is called with the number of steps or points that are done, and the number in all.
        decimal_comma: Whether CSV files are written with semicolons and decimal commas, as 18,7;0,3.
    """
    global _threads, _progress, _decimal_comma
    if threads is not None and not (isinstance(threads, Integral) and 1 <= threads <= MOST_THREADS):
        raise InputError(f"threads must be a whole number from 1 to {MOST_THREADS}")
    _threads, _decimal_comma = threads, bool(decimal_comma)
    _progress = progress if progress is None or callable(progress) else bool(progress)


def _granted_threads() -> int:
    """The CPUs that Slurm has granted; otherwise 0, which stands for all."""
    granted = os.environ.get("SLURM_CPUS_PER_TASK") or os.environ.get("SLURM_CPUS_ON_NODE") or ""
    return min(int(granted), os.cpu_count() or 1) if granted.isdecimal() else 0


class Watcher:
    """Follows one job. The compiled part reads its public attributes, and calls `hear` many times a second."""

    def __init__(self, *, is_worker: bool = False) -> None:
        """A worker shares its machine with others, and has nobody watching it."""
        self.threads = 1 if is_worker else _threads or _granted_threads()
        self.decimal_comma = _decimal_comma
        # Each is CSV, and stands in for the file of its name.
        self.tables: dict[str, str] = {}
        is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        self._progress = False if is_worker else is_watched if _progress is None else _progress
        self._start = time.monotonic()
        self._next_line = self._start + QUIET_SECONDS
        self._state = "working"
        self._has_line = False

    def __enter__(self) -> Watcher:
        return self

    def __exit__(self, *_: object) -> None:
        self._erase_line()

    def hear(self, progress: tuple[int, int, str] | None, notices: list[str]) -> None:
        """Take in how many things are done, of how many, and anything that the job has to say."""
        for notice in notices:
            self._erase_line()
            print(notice, file=sys.stderr)
        if progress:
            done, total, things = progress
            self._state = f"{100 * done // max(total, 1)} % of {total:,} {things}"
            if callable(self._progress):
                self._progress(done, total)
        now = time.monotonic()
        if self._progress is True and now >= self._next_line:
            self._next_line, self._has_line = now + SECONDS_BETWEEN_LINES, True
            line = f"loligo: {self._state}, {now - self._start:.0f} s"
            print(f"\r{line:{LINE_WIDTH}}", end="", file=sys.stderr, flush=True)

    def _erase_line(self) -> None:
        if self._has_line:
            print(f"\r{'':{LINE_WIDTH}}\r", end="", file=sys.stderr, flush=True)
        self._has_line = False
