"""What will this pattern of spikes do to a synapse, under each theory of plasticity?

>>> import hebbline
>>> hebbline.dw("cd:vc5", pre_ms=[0], post_ms=[10], repeats=60, repeat_hz=20)  # a float
>>> window = hebbline.run(rule="all", protocol="pairing", sweep={"lag_ms": range(-50, 51)})
>>> hebbline.plot(window)

The functions have the names, options and numbers of the `hebbline` command. Bad input raises
ValueError, a file that cannot be read or written OSError, and work that fails RuntimeError.
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING

from ._core import version as __version__

if TYPE_CHECKING:
    from ._catalogue import data_set as data_set
    from ._catalogue import list as list
    from ._catalogue import show as show
    from ._commands import compare as compare
    from ._commands import connections as connections
    from ._commands import design as design
    from ._commands import export as export
    from ._commands import fit as fit
    from ._commands import inspect as inspect
    from ._commands import pairs as pairs
    from ._commands import predict as predict
    from ._commands import reproduce as reproduce
    from ._commands import run as run
    from ._commands import susceptibility as susceptibility
    from ._dw import dw as dw
    from ._messages import HebblineWarning as HebblineWarning
    from ._plot import plot as plot
    from ._results import save as save
    from ._rules import Rule as Rule
    from ._spikes import Recording as Recording
    from ._spikes import read_spikes as read_spikes
else:
    # Imported at first use, so that the command does not wait for pandas and matplotlib.
    _HOMES = {
        name: module
        for module, names in {
            "_catalogue": "data_set list show",
            "_commands": "compare connections design export fit inspect pairs predict reproduce "
            "run susceptibility",
            "_plot": "plot",
            "_dw": "dw",
            "_messages": "HebblineWarning",
            "_results": "save",
            "_rules": "Rule",
            "_spikes": "Recording read_spikes",
        }.items()
        for name in names.split()
    }
    # `from hebbline import *` must not replace Python's own list.
    __all__ = [*sorted(_HOMES.keys() - {"list"}), "__version__"]

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'hebbline' has no attribute {name!r}")
        globals()[name] = getattr(_import_module(f".{_HOMES[name]}", __name__), name)
        return globals()[name]

    def __dir__() -> "list[str]":
        return [*_HOMES, "__version__"]
