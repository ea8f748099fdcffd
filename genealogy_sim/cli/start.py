"""A quick start. Only the command line may take these short cuts, since it owns its process."""

import atexit
import gc
import sys
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec

_FROM_RATES = ("genealogy_sim.api.studies",)
_NEEDED_BY = {
    "run": (*_FROM_RATES, "pyarrow.parquet", "scipy.special"),
    "sweep": _FROM_RATES,
    "expect": _FROM_RATES,
}


def import_for(command: str) -> None:
    """Modules are hidden from the garbage collector, whose scans take a tenth of a small run."""
    if gc.isenabled():  # `main` turns it off, so another program has called the command
        return
    _put_off_numpy_tools()
    for module in _NEEDED_BY.get(command, ["genealogy_sim.api.public"]):
        import_module(module)
    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)


def _put_off_numpy_tools() -> None:
    """SciPy copies every name from numpy, which would load its Fortran compiler and test tools."""
    numpy = import_module("numpy")
    for name in ("f2py", "testing"):
        if (spec := find_spec(f"numpy.{name}")) and spec.loader and spec.name not in sys.modules:
            spec.loader = LazyLoader(spec.loader)
            sys.modules[spec.name] = module = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)
