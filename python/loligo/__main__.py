"""The `loligo` command."""

import signal
import sys

from loligo import _native


def main() -> int:
    """Carry out the command in `sys.argv`, and give its exit status."""
    # The command catches Ctrl-C itself, so as to save its work.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command_line(["loligo", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
