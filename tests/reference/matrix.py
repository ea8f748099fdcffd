"""Caswell's (2019, 2022) matrix models of kinship, which DemoKin implements, at any size of step.

Rates are by (sex, age), women first. Kin are by (ego's age, kin's sex, kin's age).
"""

import numpy as np
from scipy.optimize import brentq

# For each: the kin of her parents that ego starts with, and the kin of her own who add to them.
KIN = {
    "d": ("", "ego"), "gd": ("", "d"), "ggd": ("", "gd"),
    "m": ("ego", ""), "gm": ("m", ""), "ggm": ("gm", ""),
    "os": ("d", ""), "ys": ("", "m"), "nos": ("gd", "os"), "nys": ("", "ys"),
    "oa": ("os", ""), "ya": ("ys", "gm"), "coa": ("nos", "oa"), "cya": ("nys", "ya"),
}  # fmt: skip


class Year:
    """One year's rates. `born` is the share of each sex among births."""

    def __init__(self, px, asfr, born, steps):
        self.p = np.repeat(px, steps, axis=1) ** (1 / steps)
        self.f, self.born = np.repeat(asfr, steps, axis=1) / steps, np.array(born)

    def stable_population(self):
        alive = self.born[:, None] * np.cumprod(np.insert(self.p[:, :-1], 0, 1, axis=1), axis=1)
        ages = np.arange(alive.shape[1])
        growth = brentq(lambda g: self.f[0] * alive[0] @ g ** -(ages + 1.0) - 1, 0.9, 1.1)
        return alive * growth**-ages

    def aged(self, people, parents=None, by_women=False):
        """One step on, with the births to `parents`."""
        later = np.zeros_like(people)
        np.multiply(people[..., :-1], self.p[:, :-1], out=later[..., 1:])
        if parents is not None:
            sexes = slice(1 if by_women else None)
            births = np.einsum("...sa,sa->...", parents[..., sexes, :], self.f[sexes])
            later[..., 0] = births[..., None] * self.born
        return later

    def at_birth(self, code, kin, population):
        parents = self.f * population / (self.f * population).sum(axis=1, keepdims=True)
        if code == "m" or not KIN[code][0]:
            return parents * (code == "m")
        theirs, ages = kin[KIN[code][0]], parents[0] if code in ("os", "nos") else parents.sum(0)
        assert not ages[len(theirs) :].any(), "egos must be followed to the last age of a parent"
        return np.tensordot(ages[: len(theirs)], theirs, 1)

    def older(self, code, kin, rows):
        """The kin of the egos in `rows`, one step on."""
        parents = kin[KIN[code][1]][rows] if KIN[code][1] else None
        return self.aged(kin[code][rows], parents, by_women=code in ("ys", "ya"))

    def stable_kin(self, rows):
        kin = {code: np.zeros((rows, *self.p.shape)) for code in ("ego", *KIN)}
        kin["ego"][:, 0] = np.eye(rows, self.p.shape[1])
        for code in KIN:
            kin[code][0] = self.at_birth(code, kin, self.stable_population())
            for age in range(1, rows):
                kin[code][age] = self.older(code, kin, age - 1)
        return kin


def stable_kin(px, asfr, born, steps):
    """A woman's living kin by DemoKin's code, and then by (her age in years, kin's sex)."""
    year = Year(px, asfr, born, steps)
    kin = year.stable_kin(year.p.shape[1])
    return {code: kin[code][::steps].sum(axis=-1) for code in KIN}


def matrix_kin(px, daughters, steps):
    """On the female line."""
    return {code: each[:, 0] for code, each in stable_kin([px], [daughters], [1], steps).items()}


def changing_kin(px, asfr, born, steps, last_age):
    """With rates by (year, sex, age): by (year, ego's age, kin's sex).

    They are seen at mid-year, or with yearly steps on 1 January.
    """
    years = [Year(*rates, born, steps) for rates in zip(px, asfr, strict=True)]
    kin, population = years[0].stable_kin(last_age * steps + 1), years[0].stable_population()
    seen = {code: [] for code in KIN}
    for year in years:
        for step in range(steps):
            for code in KIN if step == steps // 2 else ():
                seen[code].append(kin[code][::steps].sum(axis=-1))
            population = year.aged(population, population, by_women=True)
            kin |= {
                code: np.concatenate(
                    [[year.at_birth(code, kin, population)], year.older(code, kin, slice(-1))]
                )
                for code in KIN
            }
    return {code: np.array(each) for code, each in seen.items()}
