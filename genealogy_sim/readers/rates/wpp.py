"""The UN's World Population Prospects 2024, as its R package's source files hold it."""

import re
from collections import defaultdict
from functools import cached_property, lru_cache
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.rates.country_names import Country
from genealogy_sim.system.downloads import DataSet

YEARS = range(1950, 2101)
ESTIMATED = range(1950, 2024)  # the later years are projected
TITLE = "the UN's World Population Prospects 2024"
CREDIT = (
    "Rates from United Nations, Department of Economic and Social Affairs, Population Division "
    "(2024), World Population Prospects 2024, under CC BY 3.0 IGO. The yearly life tables and the "
    "kin are derived from them, and are not the UN's own."
)
FILES = DataSet(
    name="wpp2024",
    title=TITLE,
    address=(
        "https://raw.githubusercontent.com/PPgp/wpp2024/2da7768ae64fc74105d3f9e98f9a74d37b62f99a"
    ),
    checksums={
        line.split()[1]: line.split()[0]
        for line in Path(__file__).with_name("wpp2024.sha256").read_text().splitlines()
    },
)
_PROJECTED_TFR = {"medium": "tfrprojMed", "low": "tfrprojLow", "high": "tfrprojHigh"}
_COUNTRY_OR_AREA = "4"  # the other types of location are regions and groups
_opening = Lock()


class _Rows(NamedTuple):
    ages: list[float]
    years: list[int]  # or the starts of periods
    values: Floats  # by (age, year)


class Prospects:
    """A location's lines are parsed when they are asked for."""

    def __init__(self, files: dict[str, bytes]) -> None:
        self._headers: dict[str, list[str]] = {}
        self._lines: dict[str, dict[int, list[str]]] = {}
        for file, content in files.items():
            header, *lines = content.decode().splitlines()
            name, by_code = file.removesuffix(".txt"), defaultdict(list)
            self._headers[name] = header.split("\t")
            at = self._headers[name].index("country_code")
            for line in lines:
                by_code[int(line.split("\t", at + 1)[at])].append(line)
            self._lines[name] = dict(by_code)

    @cached_property
    def locations(self) -> list[Country]:
        header, found = self._headers["UNlocations"], []
        for code, (line,) in self._lines["UNlocations"].items():
            row = dict(zip(header, line.split("\t"), strict=False))
            is_region = row["location_type"] != _COUNTRY_OR_AREA
            found.append(Country(row["name"], code, is_region, code in self._lines["tfr"]))
        return found

    def _rows(self, name: str, code: int) -> _Rows:
        header, rows = self._headers[name], [each.split("\t") for each in self._lines[name][code]]
        dated = [at for at, title in enumerate(header) if title[0].isdigit()]
        ages = [row[header.index("age")] for row in rows] if "age" in header else []
        return _Rows(
            [float(re.split(r"\D", age)[0]) for age in ages],
            [int(header[at][:4]) for at in dated],
            np.array([row[dated[0] : dated[-1] + 1] for row in rows], dtype=float),
        )

    def _series(self, code: int, *names: str) -> dict[int, float]:
        parts = (self._rows(name, code) for name in names)
        return {
            year: value
            for part in parts
            for year, value in zip(part.years, part.values[0].tolist(), strict=True)
        }

    def e0(self, code: int, sex: str) -> dict[int, float]:
        return self._series(code, f"e0{sex[0].upper()}", f"e0{sex[0].upper()}proj")

    def tfr(self, code: int, variant: str) -> dict[int, float]:
        return self._series(code, "tfr", _PROJECTED_TFR[variant])

    def death_rates(self, code: int, sex: str, years: range) -> dict[int, dict[str, Any]]:
        """For the first and last of the years, and for the two in the middle of each period.

        A period runs from one 1 July to another, so the middle of 1950-1955 is the end of 1952.
        """
        ages, starts, rates = self._rows(f"mx{sex[0].upper()}5", code)
        middles = [start + later for start in starts for later in (2, 3)]
        chosen = sorted({years[0], years[-1], *(year for year in middles if year in years)})
        logs = [np.interp(chosen, middles, row) for row in np.log(rates).repeat(2, axis=1)]
        by_year = np.exp(logs).round(10).T.tolist()
        return {year: {"ages": ages, "mx": mx} for year, mx in zip(chosen, by_year, strict=True)}

    def birth_rates(self, code: int, variant: str, years: range) -> dict[int, dict[str, Any]]:
        """Every variant has the medium one's pattern by age."""
        tfr = self.tfr(code, variant)
        ages, dated, percent = self._rows("percentASFR5", code)
        shares = dict(zip(dated, (percent / percent.sum(axis=0)).T, strict=True))
        width = ages[1] - ages[0]
        return {
            year: {"ages": ages, "asfr": (shares[year] * tfr[year] / width).round(10).tolist()}
            for year in years
        }

    def female_shares(self, code: int) -> dict[int, float]:
        return {year: 1 / (1 + ratio) for year, ratio in self._series(code, "sexRatio").items()}


def prospects() -> Prospects:
    """Fetched if need be, and read once in a process."""
    with _opening:
        return _prospects_in(FILES.folder)


@lru_cache(maxsize=1)
def _prospects_in(folder: Path) -> Prospects:
    return Prospects(FILES.read())
