"""The `tgvsolve` command."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the command line, and exits with its code."""
    # The command listens for Ctrl-C itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.main(["tgvsolve", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
