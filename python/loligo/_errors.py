"""What the package raises, and how it warns."""

import sys
import warnings
from collections.abc import Iterable


class InputError(ValueError):
    """A model, a file or an argument is wrong. The message is the command's, and says how to mend it."""

    __module__ = "loligo"


class MissingKeyError(InputError, KeyError):
    """A model has no value for this key."""

    __module__ = "loligo"
    __str__ = InputError.__str__


class SolverError(RuntimeError):
    """The input was good, but no answer was found, as when a solution stops being finite."""

    __module__ = "loligo"


class LoligoWarning(UserWarning):
    """Something gives cause to distrust a result, such as a value that looks like a slip of the unit."""

    __module__ = "loligo"


def warn(messages: Iterable[str]) -> None:
    """Warn of each message, as from the user's own line."""
    if not messages:
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("loligo."):
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, LoligoWarning, stacklevel=level)
