"""Men's TFR that the model implies, beside Schoumaker's (2019) estimate for each country.

The arguments are a folder with the tables of the UN's R package wpp2024 (mxF5.txt, mxM5.txt,
percentASFR5.txt, tfr.txt, sexRatio.txt), and a CSV file of his supplement with the columns country,
un_code, year, tfr_f, mac_f, tfr_m and mac_m. Prints the figures of docs/validation.md.
"""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd
import typer

import genealogy_sim as gs
from genealogy_sim.kinship import Query
from genealogy_sim.rates import Regime

YEARS = range(1950, 2016)


@cache
def un_table(folder: Path, name: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{name}.txt", sep="\t", index_col="country_code")


def un_rates(folder: Path, code: int) -> gs.Rates:
    """By year. Death rates hold for five years, and the sex ratio at birth is that of 2000."""

    def mortality(name: str) -> dict[int, gs.Mortality]:
        table = un_table(folder, name).loc[code]
        periods = {
            start: gs.Mortality.from_table(
                [0, 1, *range(5, 101, 5)], mx=table[f"{start}-{start + 5}"]
            )
            for start in YEARS[::5]
        }
        return {year: periods[year - year % 5] for year in YEARS}

    percent, tfr = (un_table(folder, name).loc[code] for name in ("percentASFR5", "tfr"))
    share = 1 / (1 + un_table(folder, "sexRatio").loc[code, "2000"])
    fertility = {
        year: gs.Fertility.from_asfr(
            range(10, 55, 5), percent[str(year)] * tfr[str(year)] / 500, female_share=share
        )
        for year in YEARS
    }
    return gs.Rates(mortality("mxF5"), fertility, mortality("mxM5"))


def ratios(folder: Path, countries: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Men's TFR over women's, since the UN and Schoumaker differ on the women's level."""
    for country in countries.to_dict("records"):
        rates, year = un_rates(folder, country["un_code"]), int(country["year"])
        query = Query.of(sexes="both", kin=["father"], ages=[0], cohorts=[year])
        row = {"country": country["country"], "observed": country["tfr_m"] / country["tfr_f"]}
        for name, gap in (("own_gap", country["mac_m"] - country["mac_f"]), ("default_gap", None)):
            men = Regime(rates, None, None, gs.Fathers(age_gap=gap)).men(query)
            row[name] = men.figures[year - YEARS[0] + 1].tfr / rates.in_year(year)[1].tfr
        yield row


def errors(table: pd.DataFrame) -> pd.DataFrame:
    """Relative to his ratio. `no_model` gives men the women's TFR."""
    ours = table[["own_gap", "default_gap"]].assign(no_model=1)
    return ours.div(table["observed"], axis=0) - 1


def main(wpp: Path, estimates: Path) -> None:
    table = pd.DataFrame(ratios(wpp, pd.read_csv(estimates))).set_index("country")
    off = errors(table)
    figures = {
        "median error": off.median(),
        "median size of the error": off.abs().median(),
        "within 10%": (off.abs() < 0.1).sum(),
    }
    print(table.round(2).to_string(), pd.DataFrame(figures).round(3), sep="\n\n")


if __name__ == "__main__":
    typer.run(main)
