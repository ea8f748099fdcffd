"""Births by mother's age and order of birth, long or wide."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from genealogy_sim.errors import InputError, located
from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.rates.exposure import Exposure, edges_of, exposure_beside
from genealogy_sim.readers.rates.layout.age_groups import Group, finest_groups
from genealogy_sim.readers.rates.layout.by_age import (
    ByAge,
    Schedule,
    Series,
    by_age_from,
    by_age_of,
)
from genealogy_sim.readers.surveys import design
from genealogy_sim.readers.surveys.roles import MOST_PEOPLE, Columns, Roles
from genealogy_sim.readers.tables.cells import fold, listing, name_key
from genealogy_sim.readers.tables.choices import ChoiceError
from genealogy_sim.readers.tables.labels import Age, is_total_or_unknown, parse_period
from genealogy_sim.readers.tables.options import MOST_CANDIDATES, missing_column, naming
from genealogy_sim.readers.tables.selection import EVERYTHING, Selection
from genealogy_sim.readers.tables.sources import Source, name_of, table_from
from genealogy_sim.readers.tables.table import Table

_ORDER_COLUMN = ("order", "birth_order", "ord_brth", "live_birth_order", "parity", "rank")
_COUNT_COLUMN: tuple[str, ...] = ("births", "live_births", "value", "obs_value", "count", "n")
_COUNT_COLUMN += ("frequency", "freq", "asfr", "rate")
_ROLES = ("age", "year", "order", "parity", "births", "total", "exposure")
_EARLIER_BIRTHS = r"parity|previous.*(?:children|births)"
_WORDED_ORDER = re.compile(rf"birth order|order of.*birth|{_EARLIER_BIRTHS}")
_WORDED_COUNT = re.compile(r"(?:number of |no\.? of )?(?:live )?(?:births|maternities)")
_ORDINALS = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth"]
_FILLER = re.compile(
    r"(?<![a-z])(?:live|births?|order|parity|child|born alive to mother|asfr|rates?|b|f|x)(?![a-z])"
)
_ORDER = re.compile(
    r"(ge|>=|≥)? ?(\d{1,2})(?:\.0)?(?: ?(?:st|nd|rd|th))? ?"
    r"(\+|p|plus|(?:and|or|&) (?:more|over|higher|above|up|later))?"
)
_RATES = re.compile(r"asfr|rate|^f\d*p?$")
_TOTAL, _UNKNOWN = "total", "unknown"
_SIZEABLE = 30  # births: next to so many, none at all is not chance
_LATE_FIRST_BIRTH = 30
_ROUNDING = 0.005  # of an age's births: publishers round, and share out, their counts


class Order(NamedTuple):
    number: int
    is_open: bool


class BirthsReading(NamedTuple):
    edges: Floats  # of the age groups
    births: Floats  # (group, order from 1)
    unknown: Floats  # births of unknown order
    last_is_open: bool
    are_rates: bool
    exposure: Exposure | None  # if the same table has it
    year: int | None  # if the table names one
    understood: str
    notes: list[str]


def read_births(
    source: Source, selection: Selection = EVERYTHING, columns: Columns | None = None
) -> BirthsReading:
    """Long (age, order, births), or wide with a column for each order.

    `columns` gives the table's own names, by role or by order.
    """
    with located(name_of(source)):
        data = _by_age_with(source, selection, columns)
        data.notes += data.table.notes
        order_column = _order_column(data.table)
        if order_column is not None:
            data = _with_totals_marked(data, order_column)
        series = _wide(data) if order_column is None else _long(data, order_column)
        data.notes += _unused_weights(data.table, {one.column for one in series.values()})
        orders = _checked_orders(data, [each for each in series if isinstance(each, Order)])
        groups = _age_groups(data)
        edges, values = edges_of(Schedule(groups, {})), _by_age(data, series, groups)
        births = np.zeros((len(edges) - 1, orders[-1].number - orders[0].number + 1))
        for order in orders:
            births[:, order.number - orders[0].number] = values[order]
        unknown, last_is_open = values.get(_UNKNOWN, np.zeros(len(births))), orders[-1].is_open
        if _TOTAL in values:
            rest = _beyond_the_orders(edges, values[_TOTAL], births.sum(axis=1) + unknown)
            if last_is_open:
                unknown = unknown + rest
            elif rest.any():
                births, last_is_open = np.column_stack([births, rest]), True
                data.notes.append(
                    "Births in the total but in none of the orders are counted as order "
                    f"{births.shape[1]}+."
                )
        if not last_is_open and births[:, -1].sum() > _ROUNDING * births.sum():
            last = births.shape[1]
            data.notes.append(
                f"No birth is above order {last}. If that order is open, write {last}+."
            )
        if unknown.any():
            share = unknown.sum() / (unknown.sum() + births.sum())
            data.notes.append(
                f"Births of unknown order ({share:.1%}) are taken to be like the others of their "
                "age."
            )
        names = [name_key(data.table.names[each.column]) for each in series.values()]
        are_rates = any(map(_RATES.search, names))
        span = f"orders 1 to {births.shape[1]}{'+' * last_is_open}"
        span += f"; ages {edges[0]:g} to {edges[-1] - 1:g}"
        understood = "; ".join([span, *data.chosen])
        exposure = exposure_beside(data, series.values(), groups)
        notes = list(dict.fromkeys(data.notes))
        return BirthsReading(
            edges,
            births,
            unknown,
            last_is_open,
            are_rates,
            exposure,
            _year(data),
            understood,
            notes,
        )


def _by_age_with(source: Source, selection: Selection, columns: Columns | None) -> ByAge:
    if not columns:
        return by_age_from(source, selection)
    orders = [role for role in map(str, columns) if _ORDER.fullmatch(role)]
    named = Roles(dict.fromkeys((*_ROLES, *orders), ()), columns).named
    names = {f"B{role}" if role in orders else role: name for role, name in named.items()}
    return by_age_of(table_from(source, selection).renamed(names), selection)


def _order_column(table: Table) -> int | None:
    """The column with a usual name, or the first that mentions order but no particular one."""
    if (column := table.find(*_ORDER_COLUMN)) is not None:
        return column
    for column, name in enumerate(table.names):
        if _WORDED_ORDER.search(fold(name)) and not re.search(r"\d", name) and not _meaning(name):
            orders = [
                each for each in map(_meaning, table.labels(column)) if isinstance(each, Order)
            ]
            if orders and min(orders).number <= 1:
                return column
    return None


def _with_totals_marked(data: ByAge, order_column: int) -> ByAge:
    """Some exports say "Total" in a first column of notes, and leave blank what is summed over."""
    cells = data.table.cells.copy()
    totals = np.array(data.table.parsed(0, lambda label: fold(label) == _TOTAL))
    for column in (order_column, data.age_column):
        cells[totals & (cells[:, column] == ""), column] = _TOTAL
    return replace(data, table=replace(data.table, cells=cells))


def _unused_weights(table: Table, used: set[int]) -> list[str]:
    return [
        f"The column '{name}' is not used. If it is a weight, multiply the births by it first."
        for column, name in enumerate(table.names)
        if column not in used and design.role_like(name) == "weight" and "birth" not in fold(name)
    ]


def _candidates(data: ByAge) -> list[str]:
    """The columns that have no role yet, if they are few."""
    taken = _order_column(data.table), data.table.find(*_COUNT_COLUMN)
    names = enumerate(data.table.names)
    found = [
        name for column, name in names if name and not (data.is_key(column) or column in taken)
    ]
    return found if len(found) <= MOST_CANDIDATES else []


def _count_column(data: ByAge) -> int:
    table = data.table
    column = table.find(*_COUNT_COLUMN)
    worded = [at for at, name in enumerate(table.names) if _WORDED_COUNT.fullmatch(fold(name))]
    if column is None and len(worded) != 1:
        cause = f"there is no column 'births'. The columns are: {listing(table.names, 30)}."
        raise missing_column(cause, "births", _candidates(data))
    return worded[0] if column is None else column


def _year(data: ByAge) -> int | None:
    column = data.table.find("year")
    period = None if column is None else parse_period(data.table.cells[0, column])
    return period.first if period and period.first == period.last else None


def _meaning(label: str) -> Order | str | None:
    """An order, the total or the unknown order, from a label such as "B5p", "3rd" or "births_2"."""
    text = " ".join(_FILLER.sub(" ", fold(label).replace("_", " ")).split())
    for number, word in enumerate(_ORDINALS, start=1):
        text = re.sub(rf"^{word}\b", str(number), text)
    if match := _ORDER.fullmatch(text):
        return Order(int(match[2]), bool(match[1] or match[3]))
    if re.match(r"unk|unb|not stated|ns$", text):
        return _UNKNOWN
    everything = name_key(label) in ("births", "livebirths", "asfr", "b", "f")
    return _TOTAL if everything or is_total_or_unknown(text) else None


def _wide(data: ByAge) -> dict[Order | str, Series]:
    table = data.table
    series: dict[Order | str, Series] = {}
    for column, labels in enumerate(table.headings):
        meaning = None if data.is_key(column) or not labels else _meaning(labels[-1])
        if meaning is None:
            if not data.is_key(column) and re.search(r"\d", table.names[column]):
                data.notes.append(
                    f"The column '{table.names[column]}' does not name a single order, and is "
                    "left out."
                )
        elif meaning in series:
            raise InputError(
                f"the columns '{table.names[series[meaning].column]}' and '{table.names[column]}' "
                "are for the same births. Remove one."
            )
        else:
            series[meaning] = Series(column, counts=not _RATES.search(name_key(labels[-1])))
    return series


def _long(data: ByAge, order_column: int) -> dict[Order | str, Series]:
    table = data.table
    column, aged = _count_column(data), np.array([bool(age) for age in data.ages])
    meanings = table.parsed(order_column, _meaning)
    if wrong := [row for row in np.flatnonzero(aged).tolist() if meanings[row] is None]:
        raise InputError(
            f"{table.place(wrong[0], order_column)}: '{table.cells[wrong[0], order_column][:40]}' "
            "is not an order of birth. Write it like 1, 2, 5+, total or unknown."
        )
    counts = not _RATES.search(name_key(table.names[column]))
    return {
        meaning: Series(column, np.array([each == meaning for each in meanings]), counts=counts)
        for meaning in dict.fromkeys(meanings)
        if meaning is not None
    }


def _checked_orders(data: ByAge, orders: list[Order]) -> list[Order]:
    """In rising order. A table by the mother's parity before the birth starts at 0."""
    if not orders:
        raise missing_column(
            f"no orders of birth were found. The columns are: {listing(data.table.names, 30)}. "
            "There must be a column for each order, such as B1, B2 and B3+, or else one called "
            "'order'.",
            "order",
            _candidates(data),
        )
    orders = sorted(orders)
    if orders[0].number == 0:
        names = [fold(name) for name in data.table.names]
        if "0" not in names and not any(re.search(_EARLIER_BIRTHS, name) for name in names):
            column = _order_column(data.table)
            raise ChoiceError(
                "there is an order 0, and a first birth has order 1. The mother's earlier births "
                "belong in a column called 'parity'.",
                [] if column is None else naming("parity", data.table.names[column]),
            )
        data.notes.append("Parity 0 is taken as a first birth, parity 1 as a second, and so on.")
    elif orders[0] != Order(1, False):
        raise InputError("there are no first births: no column or row has order 1. Add them.")
    if any(order.is_open for order in orders[:-1]):
        first_open = next(order.number for order in orders if order.is_open)
        raise InputError(f"order {first_open}+ overlaps the orders after it. Remove it, or them.")
    return orders


def _age_groups(data: ByAge) -> tuple[Group, ...]:
    """A tally of a few births has no row for a single age without any. That is not a gap."""
    ages = {age for age in data.ages if age}
    if not ages:
        raise InputError("no row has an age. Write ages like 23 or 20-24.")
    bare = sorted(age.start for age in ages if age.last is None)
    if np.count_nonzero(np.diff(bare) == 1) > len(bare) / 2:
        lacking = sorted(set(range(int(bare[0]), int(bare[-1]))) - set(bare))
        ages |= {Age(age) for age in lacking}
        if lacking:
            data.notes.append(f"There are no rows, and so no births, at ages {listing(lacking)}.")
    return finest_groups(tuple(sorted(ages, key=lambda age: (age.start, age.last or 0))))


def _by_age(
    data: ByAge, series: dict[Order | str, Series], groups: tuple[Group, ...]
) -> dict[Order | str, Floats]:
    """A blank, or an age with no row for some order, has no such births."""
    table, values = data.table, {meaning: data.values(one)[None] for meaning, one in series.items()}
    for meaning, by_age in values.items():
        if wrong := [age for age, value in by_age.items() if value < 0 or value > MOST_PEOPLE]:
            rows = series[meaning].rows
            row = next(
                r
                for r, age in enumerate(data.ages)
                if age == wrong[0] and (rows is None or rows[r])
            )
            raise InputError(
                f"{table.place(row, series[meaning].column)}: the births are "
                f"{'negative' if by_age[wrong[0]] < 0 else 'too many'}. Correct them."
            )
    columns = {
        meaning: np.array([by_age.get(group.age, 0) for group in groups], dtype=float)
        for meaning, by_age in values.items()
    }
    for order in (each for each in columns if isinstance(each, Order)):
        _refuse_lost_births(order, columns, groups, values[order])
    if blanks := sum(
        np.isnan(column).sum() for meaning, column in columns.items() if meaning != _TOTAL
    ):
        data.notes.append(f"Empty cells ({blanks}) are taken as no births.")
    return {meaning: np.nan_to_num(each) for meaning, each in columns.items()}


def _refuse_lost_births(
    order: Order,
    columns: dict[Order | str, Floats],
    groups: tuple[Group, ...],
    given: dict[Age, float],
) -> None:
    """Refuse a blank between two sizeable counts, or for first births beside later ones."""
    blank = np.isnan([given.get(group.age, np.nan) for group in groups])
    sizeable = np.pad(columns[order] >= _SIZEABLE, 1)
    lost = sizeable[:-2] & sizeable[2:]
    orders = sorted(each for each in columns if isinstance(each, Order))
    if order == orders[0]:
        young = np.array([group.start < _LATE_FIRST_BIRTH for group in groups])
        lost |= young & (np.nansum([columns[each] for each in orders], axis=0) >= _SIZEABLE)
    if (lost & blank).any():
        raise InputError(
            f"nothing is given for order {order.number} at age "
            f"{groups[(lost & blank).argmax()].start:g}. "
            "Fill it in, with 0 if there were no births."
        )


def _beyond_the_orders(edges: Floats, total: Floats, summed: Floats) -> Floats:
    """What each age's total has beyond its orders, if that is more than rounding."""
    rest = np.where(total > 0, total - summed, 0)
    slack = _ROUNDING * total + 1e-4 * total.max()
    if (rest < -slack).any():
        at = (rest + slack).argmin()
        raise InputError(
            f"at age {edges[at]:g} the orders add up to {summed[at]:,g}, which is more than the "
            f"total, {total[at]:,g}. Correct one of them."
        )
    return np.maximum(rest, 0) if (rest > slack).any() else 0 * rest
