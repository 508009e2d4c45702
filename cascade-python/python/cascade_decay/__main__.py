"""The `cascade` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Runs the command on the arguments of this process, and returns its exit status."""
    # The command handles Ctrl-C itself, where Python would put it off until the end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["cascade", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
