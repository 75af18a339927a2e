"""The laboratory in the browser."""

from __future__ import annotations

import contextlib
import sys
import time
from numbers import Integral
from typing import TYPE_CHECKING

from loligo import _native
from loligo._errors import InputError, warn
from loligo._model import Model

if TYPE_CHECKING:
    from loligo._values import Path

LAST_PORT = 65535

# Each goes on until it is closed, even if its caller has not kept it.
_open_labs: set[Lab] = set()


class Lab:
    """A laboratory that is being served. `with` closes it at the end of its block."""

    def __init__(self, served: _native.Lab) -> None:
        self._served = served
        _open_labs.add(self)

    @property
    def address(self) -> str:
        """That of its page."""
        return self._served.address()

    def close(self) -> None:
        """Stop serving it."""
        self._served.close()
        _open_labs.discard(self)

    def __enter__(self) -> Lab:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<loligo.Lab at {self.address}>"


def lab(model: Model | Path = "squid", *, port: int = 0, no_open: bool = False, wait: bool | None = None) -> Lab:
    """Open a laboratory in the browser, and print its address.

    Args:
        model: A model, or the name of a preset, a model file, a result file or a lesson.
        port: The port to listen on; 0 takes any free one.
        no_open: Whether only to print the address, and open no browser.
        wait: Whether to serve it until Ctrl-C. By default a script waits, and a notebook or a prompt goes on.
    """
    if not (isinstance(port, Integral) and 0 <= port <= LAST_PORT):
        raise InputError(f"port must be a whole number from 0 to {LAST_PORT}")
    served = _native.Lab(model._native if isinstance(model, Model) else model, port)
    started = Lab(served)
    print(started.address, flush=True)
    if not no_open and not served.open_in_browser():
        warn(["no browser could be opened; paste the address into one"])
    is_interactive = "ipykernel" in sys.modules or hasattr(sys, "ps1")
    if not is_interactive if wait is None else wait:
        with started, contextlib.suppress(KeyboardInterrupt):
            while started in _open_labs:
                time.sleep(0.1)
    return started
