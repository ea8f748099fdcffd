"""What a file's fertility is counted in: per woman, per so many women, or as shares of the TFR."""

import math
from typing import Any, NamedTuple

from genealogy_sim.errors import InputError
from genealogy_sim.readers.rates.layout.by_age import ByAge
from genealogy_sim.readers.rates.layout.measures import stated_unit
from genealogy_sim.readers.rates.layout.series import Candidate
from genealogy_sim.readers.rates.total_fertility import HIGHEST_TFR, USUAL_TFR, own_tfr
from genealogy_sim.readers.tables.choices import ChoiceError

Tables = dict[int | None, dict[str, Any]]
_UNITS = (10, 100, 1000, 10_000, 100_000)
_ROUNDING = 0.005  # how far from their whole shares may add up to
_LARGEST_GAP = 0.01  # between our TFR and the file's, as a share


class Scale(NamedTuple):
    unit: str  # in words
    own: float | None = None  # the TFR that the file states, if one year is read
    is_confirmed: bool = False


def per_woman(
    data: ByAge, rates: Candidate, tables: Tables, per: float | None, has_level: bool
) -> Scale:
    """Makes the tables' rates births per woman a year."""
    own = own_tfr(data, rates.series)
    totals = {
        year: sum(rate * width for rate, width in zip(t["asfr"], t["widths"], strict=True))
        for year, t in tables.items()
    }
    # Rates per 1,000 may add up to 100 by chance, and then the file's TFR says so.
    adds_up = bool(own) and all(_agree(totals[y], _near(own[y], totals[y])) for y in own)
    adds_up = adds_up and any(width != 1 for t in tables.values() for width in t["widths"])
    if rates.measure == "pasfr" or (
        per is None and not adds_up and _are_shares(data, rates, tables)
    ):
        return _from_shares(rates, tables, own, per, has_level)
    if not has_level and rates.measure != "births" and _add_up_to(1, tables, 0.0005):
        data.notes.append("The rates add up to 1, as shares of the TFR do. If they are, add `tfr`.")
    per = _checked(per, max(totals.values())) if per else _unit(data, rates, max(totals.values()))
    for table in tables.values():
        table["asfr"] = [rate / per for rate in table["asfr"]]
    stated = {year: tfr / (1 if tfr <= HIGHEST_TFR else per) for year, tfr in own.items()}
    stated = {y: x if x <= HIGHEST_TFR else _near(x, totals[y] / per) for y, x in stated.items()}
    wide = [year for year in stated if not _agree(totals[year] / per, stated[year])]
    if wide:
        data.notes.append(_gap_note(wide, totals[wide[0]] / per, stated[wide[0]]))
    one, several = ("man", "men") if data.selection.sex == "male" else ("woman", "women")
    unit = f"per {one}" if per == 1 else f"per {per:,g} {several}"
    return Scale(unit, stated.get(None), bool(stated) and not wide)


def _agree(ours: float, theirs: float) -> bool:
    rounding = 0.05 if round(theirs, 1) == theirs else 0.005
    return abs(ours - theirs) <= max(rounding, _LARGEST_GAP * theirs)


def _near(value: float, target: float) -> float:
    """The value times the power of ten that brings it nearest."""
    if not 1e-9 < target / value < 1e9:
        return value
    return float(value * 10.0 ** round(math.log10(target / value)))


def _gap_note(years: list[int | None], ours: float, theirs: float) -> str:
    if _agree(ours, _near(theirs, ours)):
        cause = "The unit of the rates may be misread: set `per`."
    elif _agree(ours, 5 * theirs):
        cause = "The rates may be for five years, and not for one: set `tfr`."
    else:
        cause = "Some ages may be missing, or the two may not be of one population."
    when = f" in {years[0]}" if years[0] else ""
    others = f" They differ in {len(years) - 1} more of the years." * (len(years) > 1)
    both = f"The rates give a TFR of {ours:.3f}{when}, and the file's own is {theirs:.3f}."
    return f"{both}{others} {cause}"


def _add_up_to(whole: float, tables: Tables, within: float = _ROUNDING) -> bool:
    return all(abs(sum(table["asfr"]) / whole - 1) <= within for table in tables.values())


def _are_shares(data: ByAge, rates: Candidate, tables: Tables) -> bool:
    """Per 1,000 women, rates that add up to 100 would give a TFR of 0.5, or of 0.1."""
    unit = stated_unit(" ".join([*rates.labels, *data.table.titles]))
    if rates.measure == "births" or unit not in (None, 100):
        return False
    if rates.measure is None and _add_up_to(1, tables, 0.0005):
        return True
    return _add_up_to(100, tables)


def _from_shares(
    rates: Candidate,
    tables: Tables,
    own: dict[int | None, float],
    per: float | None,
    has_level: bool,
) -> Scale:
    name = "the values" if rates.label == "value" else f"the values of '{rates.label}'"
    if per is not None:
        raise InputError(f"{name} are shares of the TFR, and not rates. Remove `per`.")
    whole = next((each for each in (100, 1) if _add_up_to(each, tables, 4 * _ROUNDING)), None)
    if whole is None:
        sums = (sum(table["asfr"]) for table in tables.values())
        raise InputError(
            f"{name} should be percentages of the TFR, and add up to "
            f"{max(sums, key=lambda total: abs(total - 100)):.4g}. Correct them."
        )
    levels = {year: tfr for year, tfr in own.items() if tfr <= HIGHEST_TFR}
    if not has_level and levels.keys() != tables.keys():
        raise InputError(
            f"{name} add up to {whole}, so they are {'percentages' if whole > 1 else 'shares'} of "
            "the TFR, which this table does not give. Add `tfr`, with the population's total "
            "fertility, or `tfr.file`, with a file of it by year."
        )
    for year, table in tables.items():
        level = levels.get(year, 1) / sum(table["asfr"])
        shares = zip(table["asfr"], table["widths"], strict=True)
        table["asfr"] = [level * share / width for share, width in shares]
    return Scale(f"as {'percentages' if whole > 1 else 'shares'} of the TFR", levels.get(None))


def _checked(per: float, total: float) -> float:
    if not 0.02 < total / per <= HIGHEST_TFR and total > 0:
        raise _unknown_unit(
            f"with per = {per:g} the total fertility is {total / per:.3g} births a woman.", total
        )
    return per


def _unit(data: ByAge, rates: Candidate, total: float) -> float:
    if total <= HIGHEST_TFR:
        return 1
    stated = stated_unit(" ".join([*rates.labels, *data.table.titles]))
    if stated and total / stated <= HIGHEST_TFR:
        return stated
    if rates.measure != "births" and USUAL_TFR[0] <= total / 1000 <= USUAL_TFR[1]:
        data.notes.append(
            f"The rates are taken as per 1,000 women: per woman, they would add up to "
            f"{total:,.0f} births."
        )
        return 1000
    raise _unknown_unit(
        f"the rates add up to {total:,.0f} births a woman, and nothing says how many women they "
        "are for.",
        total,
    )


def _unknown_unit(cause: str, total: float) -> ChoiceError:
    usual = [per for per in (1, *_UNITS) if USUAL_TFR[0] <= total / per <= USUAL_TFR[1]]
    return ChoiceError(cause, [{"per": per} for per in usual], "Correct the rates, or `per`.")
