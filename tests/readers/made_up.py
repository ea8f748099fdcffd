"""A made-up population, and helpers to write it out and read it back."""

import re
import tomllib
from pathlib import Path

import numpy as np

from genealogy_sim.config.loading import load_config
from genealogy_sim.config.scenario import rates_of
from genealogy_sim.rates import Fertility, Mortality
from genealogy_sim.readers import Selection, read_fertility, read_mortality

CASES = Path(__file__).parent / "rates" / "cases"
SINGLE = list(range(101))
ABRIDGED = [0, 1, *range(5, 101, 5)]
ASFR = {15: 0.0214, 20: 0.0853, 25: 0.1217, 30: 0.0981, 35: 0.0432, 40: 0.0094, 45: 0.0006}
TFR = 5 * sum(ASFR.values())


def life_table(ages=ABRIDGED, level=1.0):
    """Rows of a Siler life table, by numerical integration. Men have `level` 1.6."""
    step = 1 / 200
    x = np.arange(0, 130, step)
    hazard = 0.012 * (1 - np.exp(-6 * x)) + 3e-4 * x + 2e-4 * np.expm1(0.1 * x)
    alive = 1e5 * np.exp(-level * hazard)
    to_live = np.append(np.cumsum((alive[1:] + alive[:-1])[::-1])[::-1] * step / 2, 0)
    at = [round(age / step) for age in ages]
    lx, tx = [*alive[at].tolist(), 0], [*to_live[at].tolist(), 0]
    rows = []
    for i, age in enumerate(ages):
        n = ages[i + 1] - age if i + 1 < len(ages) else 0
        dx, lived = lx[i] - lx[i + 1], tx[i] - tx[i + 1]
        label = f"{age}+" if n == 0 else str(age) if n == 1 else f"{age}-{age + n - 1}"
        row = {"age": age, "n": n, "label": label, "lx": lx[i], "dx": dx, "Lx": lived, "Tx": tx[i]}
        row |= {"qx": dx / lx[i], "px": 1 - dx / lx[i], "mx": dx / lived, "ex": tx[i] / lx[i]}
        rows.append(row | {"ax": (lived - n * lx[i + 1]) / dx})
    return rows


E0 = life_table()[0]["ex"]
MEN = 1.6


def lines(template, rows):
    return "".join(template.format(**row) + "\n" for row in rows)


def fertility_rows(scale=1.0):
    return [
        {"age": age, "last": age + 4, "label": f"{age}-{age + 4}", "f": rate * scale}
        for age, rate in ASFR.items()
    ]


def offered(error):
    """The fixes that a message lists, each with the figure that it promises."""
    found = re.findall(r"^  (.*)  \((?:e0|TFR) ([\d.]+)", str(error), re.M)
    return [(tomllib.loads(line.replace("  and  ", "\n")), float(x)) for line, x in found]


def e0_of(path, **selection):
    return Mortality.from_table(**read_mortality(path, Selection(**selection)).tables[None]).e0


def tfr_of(path, *, per=None, daughters_only=None, **selection):
    reading = read_fertility(path, Selection(**selection), per=per, daughters_only=daughters_only)
    return Fertility.from_asfr(**reading.tables[None]).tfr


def rates_and_notes(mortality=None, fertility=None):
    """Through a config. Either table is a path or its keys; the one left out is a small table."""
    tables = {"mortality": mortality or CASES / "life.csv"}
    tables["fertility"] = fertility or CASES / "births.csv"
    config = {name: x if isinstance(x, dict) else {"file": x} for name, x in tables.items()}
    rates, _, understood = rates_of(load_config(config))
    return rates, " ".join(note for each in understood.values() for note in each.notes)
