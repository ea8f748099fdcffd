"""The library's interface. `public.py` gathers its names, so that a command need not import all."""

from typing import Any

import genealogy_sim


def __getattr__(name: str) -> Any:
    if name in genealogy_sim.__all__:
        return getattr(genealogy_sim, name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
