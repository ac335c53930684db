"""The `hebbline` command."""

import signal
import sys
from importlib.util import find_spec
from pathlib import Path

from . import _core


def main() -> int:
    # Python's own handler would never get its turn.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # For machines without fonts. matplotlib ships one, and need not be imported for it.
    if (spec := find_spec("matplotlib")) and spec.origin:
        _core.set_spare_font(str(Path(spec.origin).parent / "mpl-data/fonts/ttf/DejaVuSans.ttf"))
    return _core.command_line(sys.argv)


if __name__ == "__main__":
    sys.exit(main())
