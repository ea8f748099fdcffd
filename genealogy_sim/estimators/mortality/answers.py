"""The rows that the methods give, and why they give no others."""

from collections import defaultdict
from dataclasses import dataclass, field
from math import nan
from typing import NamedTuple


class Estimate(NamedTuple):
    method: str
    kin: str
    age: int | None  # the respondents' first and last; None for all ages together
    age_to: int | None
    q45_15: float
    se: float
    q35_15: float
    q35_15_se: float
    years_ago: float = nan
    share_alive: float = nan
    survival: float = nan  # the ratio of two l(x) that a regression gives
    factor: float = nan  # of the config's hazard


class Rate(NamedTuple):
    method: str
    kin: str
    age: int
    age_to: int
    deaths: float
    exposure: float
    rate: float
    se: float


class PregnancyFigure(NamedTuple):
    method: str
    measure: str
    value: float
    se: float


@dataclass
class Answers:
    estimates: list[Estimate] = field(default_factory=list)
    rates: list[Rate] = field(default_factory=list)
    pregnancy_related: list[PregnancyFigure] = field(default_factory=list)
    _ages_by_remark: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def remark(self, text: str, ages: tuple[int, int] | None = None) -> None:
        """One message serves for all the age groups that it is made of, in the place of `{}`."""
        groups = self._ages_by_remark[text]
        if ages:
            groups.append("-".join(map(str, dict.fromkeys(ages))))

    @property
    def remarks(self) -> list[str]:
        return [text.replace("{}", ", ".join(ages)) for text, ages in self._ages_by_remark.items()]
