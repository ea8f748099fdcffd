"""One printed figure beside ours, and the printed tables of kin by age."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib.resources import files
from typing import Any

import pandas as pd

from genealogy_sim.kinship import Query
from genealogy_sim.rates import Rates, Regime
from genealogy_sim.theory.means import Means

UNEXPLAINED = "No cause is known."


@dataclass(frozen=True, kw_only=True)
class Figure:
    table: str
    population: str
    quantity: str
    row: str = ""
    printed: float
    ours: float
    tolerance: float
    emulated: float | None = None  # ours by the paper's own method, where that is another
    cause: str = ""  # of a difference, if there is one

    def judged(self) -> dict[str, Any]:
        """Compare the figures. A cause is given only if the emulation confirms it."""
        emulated = self.ours if self.emulated is None else self.emulated
        parts = abs(self.ours - self.printed) > self.tolerance
        agrees = not parts or abs(emulated - self.printed) <= self.tolerance
        explained = agrees or (self.emulated is None and self.cause)
        return {
            "table": self.table,
            "population": self.population,
            "quantity": self.quantity,
            "row": self.row,
            "printed": float(self.printed),
            "ours": float(self.ours),
            "difference": float(self.ours - self.printed),
            "emulated": float(emulated),
            "tolerance": float(self.tolerance),
            "agrees": bool(agrees),
            "cause": "" if not parts else self.cause if explained else UNEXPLAINED,
        }


def printed(name: str) -> pd.DataFrame:
    """One of the package's tables. Its first line cites the source."""
    with (files(__package__) / "printed" / f"{name}.csv").open() as file:
        return pd.read_csv(file, skiprows=1, dtype={"table": str})


def kin_in(cells: pd.DataFrame, rates: Rates) -> list[float]:
    """The classical mean for each row's kin, status and age."""
    query = Query.of(kin=cells["kin"].unique(), ages=cells["age"].unique())
    means = Means(Regime(rates), query)
    curves = {(each.kin, each.status): means.mean(each, poisson=True)[0] for each in query.measures}
    return [
        float(curves[cell.kin, cell.status][query.ages.index(cell.age)])
        for cell in cells.itertuples()
    ]


def kin_figure(cell: Mapping[str, Any], **verdict: Any) -> Figure:
    return Figure(
        table=cell["table"],
        population=cell["population"],
        quantity=f"{cell['kin']} {cell['status']}",
        row=f"age {cell['age']}",
        printed=cell["value"],
        **verdict,
    )
