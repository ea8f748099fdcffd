"""Caswell's (2019) matrix model of kinship, which DemoKin implements, at any size of step."""

import numpy as np


def matrix_kin(px, daughters, steps):
    """Living kin by DemoKin's code and ego's age in years, with `steps` steps to a year."""
    p, f = np.repeat(px, steps) ** (1 / steps), np.repeat(daughters, steps) / steps
    size, ages = len(p), np.arange(len(p))
    leslie = np.diag(p[:-1], -1)
    leslie[0] = f
    growth = np.linalg.eigvals(leslie).real.max()
    mothers = f * np.append(1, np.cumprod(p[:-1])) * growth**-ages
    mothers /= mothers.sum()
    nobody = np.zeros((size, size))

    def follow(at_birth, born_to=nobody):
        """By (ego's age, kin's age)."""
        kin = np.zeros((size, size))
        kin[0] = at_birth
        for age in ages[1:]:
            kin[age] = np.append(f @ born_to[age - 1], p[:-1] * kin[age - 1, :-1])
        return kin

    kin = {"d": follow(0, np.eye(size)), "m": follow(mothers)}
    # For each: the kin of her mother that ego starts with, and the kin of her own who add to them.
    for code, inherited, parents in (
        *(("gd", "", "d"), ("ggd", "", "gd"), ("gm", "m", ""), ("ggm", "gm", "")),
        *(("os", "d", ""), ("ys", "", "m"), ("nos", "gd", "os"), ("nys", "", "ys")),
        *(("oa", "os", ""), ("ya", "ys", "gm"), ("coa", "nos", "oa"), ("cya", "nys", "ya")),
    ):
        kin[code] = follow(mothers @ kin.get(inherited, nobody), kin.get(parents, nobody))
    return {code: each.sum(axis=1)[::steps] for code, each in kin.items()}
