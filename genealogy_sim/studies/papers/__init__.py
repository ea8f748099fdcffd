"""The five papers' printed figures beside ours, which are computed each time."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from genealogy_sim.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

PAPERS = {
    "gkp-1974": "Goodman, Keyfitz and Pullum (1974)",
    "goldman-1978": "Goldman (1978)",
    "keyfitz-1986": "Keyfitz (1986)",
    "burch-1995": "Burch (1995)",
    "gabriel-falk": "Gabriel and Falk",
}
WITH_DATA = "gkp-1974"


def reproduce(
    paper: str | None = None, *, data: "str | Path | pd.DataFrame | None" = None
) -> "pd.DataFrame":
    """Compute the figures of the original papers, and set them beside the printed ones.

    Args:
        paper: `"gkp-1974"`, `"goldman-1978"`, `"keyfitz-1986"`, `"burch-1995"` or `"gabriel-falk"`.
            By default, all five.
        data: A file or DataFrame of the counts behind the 1974 tables, with the columns population,
            age, exposure, deaths and births. Without it, only Table VIII is computed, from the
            paper's own S and N.

    Returns:
        A DataFrame with a row for each printed figure. `difference` is `ours` minus `printed`. If
        it exceeds `tolerance`, `cause` says why, and `emulated` is our figure by the paper's own
        method. `agrees` says whether that figure is within the tolerance.

    Example:
        >>> figures = gs.reproduce("burch-1995")
        >>> len(figures), bool(figures["agrees"].all())
        (16, True)
    """
    import pandas as pd

    name = paper and str(paper).strip().lower().replace("_", "-")
    if name is not None and name not in PAPERS:
        raise InputError(f"There is no paper '{paper}'. {suggestion(str(name), PAPERS)}")
    if data is not None and name not in (None, WITH_DATA):
        raise InputError(f"Only {WITH_DATA} takes data. Remove it.")
    rows = []
    for each in [name] if name else PAPERS:
        module = import_module(f"{__name__}.{each.replace('-', '_')}")
        figures = module.figures(data) if each == WITH_DATA else module.figures()
        rows += [{"paper": each, **figure.judged()} for figure in figures]
    return pd.DataFrame(rows)
