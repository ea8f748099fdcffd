"""From the columns of a life table to a hazard of death at every age."""

import numpy as np

from genealogy_sim.errors import InputError
from genealogy_sim.rates.graduation import cell_of, graduate, time_deaths, years_lived
from genealogy_sim.rates.grid import CELL, MIDDLES, OLDEST, Floats, mean_decay, running_total
from genealogy_sim.rates.numerics import least_squares, root

_CERTAIN_DEATH = 40.0  # a total hazard that nobody outlives
_OLDEST_OLD_HAZARD = 1.0  # a Gompertz extension levels off here
_STEEPEST_AGEING = 0.15
_PLATEAU_AGE = 100  # an open group that starts here or later has a constant hazard
FITTED_TO_LX = "Hazards were fitted to Lx"


def hazard_from_table(
    ages: Floats, columns: dict[str, Floats], open_ended: bool | None, interpolation: str
) -> tuple[Floats, list[str]]:
    """The hazard in each cell, and notes on what had to be fitted or assumed."""
    notes: list[str] = []
    if columns.keys().isdisjoint({"lx", "qx", "mx"}):
        columns = _fit_to_person_years(ages, columns["Lx"], open_ended is not False, notes)
    last_is_closed = _last_is_closed(columns, open_ended)
    edges = np.append(ages, min(2 * ages[-1] - ages[-2], OLDEST)) if last_is_closed else ages
    groups = len(edges) - 1
    mean_wait = _mean_wait(edges, columns)
    totals = _total_hazards(edges, columns, mean_wait)
    if (certain := np.flatnonzero(totals >= _CERTAIN_DEATH)).size:
        return _ending_at(edges[: certain[0] + 2], totals, mean_wait, interpolation), notes
    hazard = _closed_groups(edges, totals, mean_wait, interpolation)
    if interpolation == "smooth" and groups and columns.keys().isdisjoint({"lx", "qx"}):
        # A group's death rate is deaths over person-years, and those depend on the curve.
        for _ in range(3):
            rate = -np.expm1(-totals) / years_lived(hazard, edges)
            totals = totals * (columns["mx"][:groups] / np.maximum(rate, 1e-300)).clip(0.5, 2)
            hazard = _closed_groups(edges, totals, mean_wait, interpolation)
    remaining = _remaining_life(columns, hazard, edges, last_is_closed)
    if remaining > 0:
        ages_on = interpolation == "smooth" and edges[-1] < _PLATEAU_AGE
        shape = _ageing(edges, totals) if ages_on else np.ones(len(MIDDLES) - len(hazard))
        return np.append(hazard, _open_group(shape, remaining)), notes
    tail = _ageing(edges, totals)
    if (left := np.exp(-totals.sum())) > 0.01:
        how = "the hazard goes on as a Gompertz curve" if tail.any() else f"they live to {OLDEST}"
        notes.append(f"{left:.0%} outlive the table at age {edges[-1]:g}; after it, {how}.")
    return np.append(hazard, tail), notes


def _last_is_closed(columns: dict[str, Floats], open_ended: bool | None) -> bool:
    if len(next(iter(columns.values()))) < 2 or open_ended:
        return False
    if "qx" in columns:
        return bool(columns["qx"][-1] < 1)
    return open_ended is False and "mx" in columns


def _mean_wait(edges: Floats, columns: dict[str, Floats]) -> Floats:
    """The table's ax in each closed group, or NaN where it adds nothing to a smooth curve."""
    widths = np.diff(edges)
    wait = np.full(len(widths), np.nan)
    if "ax" in columns:
        wait = columns["ax"][: len(widths)]
    elif "Lx" in columns and "lx" in columns:
        lx = columns["lx"]
        known = len(lx) - 1
        deaths = np.where(np.diff(lx) < 0, -np.diff(lx), np.nan)
        wait[:known] = (columns["Lx"][:known] - widths[:known] * lx[1:]) / deaths
    # In single years past infancy, ax is a convention or the noise of rounding.
    telling = (widths > 1) | (edges[:-1] == 0)
    return np.where(telling & (wait > 0) & (wait < widths), wait, np.nan)


def _total_hazards(edges: Floats, columns: dict[str, Floats], mean_wait: Floats) -> Floats:
    widths = np.diff(edges)
    if "lx" in columns:
        lx = columns["lx"]
        surviving = lx[1:] / np.maximum(lx[:-1], 1e-300)
        if len(widths) == len(lx):
            last = 1 - columns["qx"][-1] if "qx" in columns else np.exp(-widths * columns["mx"])[-1]
            surviving = np.append(surviving, last)
    elif "qx" in columns:
        surviving = 1 - columns["qx"][: len(widths)]
    else:
        rate = columns["mx"][: len(widths)]
        timed = 1 - widths * rate / (1 + (widths - mean_wait) * rate)
        surviving = np.where(timed > 0, timed, np.exp(-np.minimum(widths * rate, 30)))
    return -np.log(np.maximum(surviving, np.exp(-_CERTAIN_DEATH - 1)))


def _closed_groups(edges: Floats, totals: Floats, mean_wait: Floats, interpolation: str) -> Floats:
    if len(edges) < 2:
        return np.zeros(0)
    hazard = graduate(edges, totals, interpolation)
    if interpolation == "step":
        return hazard
    mean_wait = mean_wait.copy()
    falls_after_infancy = len(totals) > 1 and totals[0] > 2 * totals[1] / (edges[2] - edges[1])
    if edges[1] == 1 and np.isnan(mean_wait[0]) and falls_after_infancy:
        mean_wait[0] = min(0.05 - 3 * np.expm1(-totals[0]), 0.35)  # Coale and Demeny's rule
    return time_deaths(hazard, edges, mean_wait)


def _ending_at(edges: Floats, totals: Floats, mean_wait: Floats, interpolation: str) -> Floats:
    """Nobody outlives the last group: no constant hazard does that, so spread its deaths evenly."""
    before = len(edges) - 2
    hazard = _closed_groups(edges[:-1], totals[:before], mean_wait[:before], interpolation)
    left = np.arange(cell_of(edges)[-1] - len(hazard), 0, -1)
    hazard = np.append(hazard, np.log(left[:-1] / left[1:]) / CELL)
    return np.append(hazard, np.full(len(MIDDLES) - len(hazard), _CERTAIN_DEATH / CELL))


def _remaining_life(
    columns: dict[str, Floats], hazard: Floats, edges: Floats, last_is_closed: bool
) -> float:
    """Life expectancy where the closed groups end, or 0 if the table does not tell it."""
    last = {name: float(values[-1]) for name, values in columns.items()}
    if last_is_closed:
        surviving = np.exp(-hazard[cell_of(edges)[-2] :].sum() * CELL)
        return float((last.get("ex", 0) - years_lived(hazard, edges)[-1]) / surviving)
    from_person_years = last.get("Lx", 0) / last["lx"] if last.get("lx") else 0
    from_rate = 1 / last["mx"] if last.get("mx") else 0
    return last.get("ex") or from_rate or from_person_years or last.get("ax", 0)


def _ageing(edges: Floats, totals: Floats) -> Floats:
    """The hazard after the closed groups, if the ageing of their last fifteen years goes on."""
    rates, middles = totals / np.diff(edges), (edges[:-1] + edges[1:]) / 2
    recent = (edges[1:] > edges[-1] - 15) & (rates > 0)
    later = MIDDLES[cell_of(edges)[-1] :]
    if not recent.any():
        return np.zeros(len(later))
    ages, logs = middles[recent], np.log(rates[recent])
    middle = ages.mean()
    slope = (ages - middle) @ logs / ((ages - middle) ** 2).sum() if len(ages) > 1 else 0.0
    tail = np.exp(logs.mean() + min(max(slope, 0), _STEEPEST_AGEING) * (later - middle))
    return np.minimum(tail, max(_OLDEST_OLD_HAZARD, rates[-1]))


def _open_group(shape: Floats, remaining: float) -> Floats:
    """A hazard of this shape, at the level that leaves `remaining` years to live.

    A constant one from 85 would leave four times too many women of 80 with a living mother.
    """
    if not len(shape) or shape[0] == shape[-1]:
        return np.full(len(shape), 1 / remaining)

    def surplus(log_level: float) -> float:
        totals = np.exp(log_level) * shape * CELL
        alive = np.exp(-running_total(totals))
        lived = alive[:-1] @ mean_decay(totals) + alive[-1] / totals[-1]
        return float(lived * CELL - remaining)

    ends = -np.log(remaining * shape[[-1, 0]])
    return np.exp(root(surplus, ends[0] - 1, ends[1] + 1)) * shape


def _fit_to_person_years(
    ages: Floats, person_years: Floats, open_ended: bool, notes: list[str]
) -> dict[str, Floats]:
    """A life table from Lx alone. Solving group by group would give negative hazards."""
    if len(ages) < 3 or not person_years[0]:
        raise InputError("Lx alone needs three age groups or more. Give lx or mx in its place.")
    if (empty := np.flatnonzero(person_years == 0)).size:
        ages, person_years, open_ended = ages[: empty[0]], person_years[: empty[0]], False
    widths = np.append(np.diff(ages), ages[-1] - ages[-2])
    radix = 10 ** np.ceil(np.log10(person_years[0] / widths[0]) - 1e-9)
    target = person_years / radix
    mean_alive = target / widths
    if (rises := np.flatnonzero(np.diff(mean_alive[:-1]) > 0.001)).size:
        raise InputError(
            f"Survival rises from age {ages[rises[0]]:g} to {ages[rises[0] + 1]:g}: Lx is "
            f"{person_years[rises[0]]:g}, then {person_years[rises[0] + 1]:g}. Correct that value."
        )
    # The first weeks get a hazard of their own, or the fit zigzags to make up for infant deaths.
    spans = np.concatenate([[widths[0] / 10, widths[0] * 0.9], widths[1:]])

    def table(log_hazard: Floats) -> tuple[Floats, Floats]:
        totals = np.exp(log_hazard) * spans
        lx = np.exp(-running_total(totals))
        lived = lx[..., :-1] * mean_decay(totals) * spans
        if open_ended:
            lived[..., -1] = lx[..., -2] / np.exp(log_hazard[..., -1])
        lived[..., 1] += lived[..., 0]
        return np.delete(lx, 1, axis=-1), lived[..., 1:]

    def misfit(log_hazard: Floats) -> Floats:
        # The slight cost on roughness picks the smoothest of the tables that fit equally well.
        return np.hstack([(table(log_hazard)[1] - target) / widths, 2e-5 * np.diff(log_hazard, 2)])

    falls = np.maximum(-np.gradient(np.log(mean_alive), ages + widths / 2), 1e-4)
    start = np.log(np.append(max(1 - mean_alive[0], 1e-4) / spans[0], falls))
    lx, lived = table(least_squares(misfit, np.clip(start, -19, 4), -20, 5))
    worst = np.abs(lived - target).argmax()
    notes.append(
        f"{FITTED_TO_LX} (radix {radix:g}); the largest misfit is "
        f"{abs(lived - target)[worst]:.2g} years a woman, at age {ages[worst]:g}."
    )
    fitted = {"lx": lx[:-1], "Lx": lived}
    return fitted if open_ended else fitted | {"qx": 1 - lx[1:] / lx[:-1]}
