"""Short cuts for a process that is ours alone: a command's, or a worker's."""

import atexit
import gc
import sys
from collections.abc import Iterable
from importlib import import_module
from importlib.util import LazyLoader, find_spec, module_from_spec


def import_quickly(modules: Iterable[str]) -> None:
    """They are hidden from the garbage collector, whose scans take a tenth of a small run."""
    gc.disable()
    _put_off_numpy_tools()
    for module in modules:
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
