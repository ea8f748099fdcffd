"""Each thing drawn differs from the others in line or marker too, so that it reads in grey."""

from dataclasses import dataclass
from typing import Literal

# Okabe and Ito's colours, less the yellow, which is faint on white.
BLUE, VERMILION, GREEN = "#0072b2", "#d55e00", "#009e73"
PURPLE, ORANGE, SKY = "#cc79a7", "#e69f00", "#56b4e9"
INK, GREY, PALE_BLUE = "#1f2933", "#7b8794", "#d6e8f5"


@dataclass(frozen=True)
class Style:
    colour: str = INK
    line: str = "none"
    marker: str = "none"
    width: float = 1.3
    area: Literal["", "band", "bars"] = ""


SIMULATED = Style(BLUE, marker="o")
EXACT = Style(VERMILION, line="-")
EXACT_POINT = Style(VERMILION, marker="D")
CLASSICAL = Style(INK, line="--", width=1)
APPROXIMATE = Style(GREEN, line=":", width=1.6)
SPREAD = Style(PALE_BLUE, area="band")
BARS = Style("#8fc1e3", area="bars")
GUIDE = Style(GREY, line="-", width=0.7)
SEVERAL = (
    Style(BLUE, "-", "o"),
    Style(VERMILION, "--", "s"),
    Style(GREEN, "-.", "^"),
    Style(PURPLE, ":", "D"),
    Style(ORANGE, "-", "v"),
    Style(INK, "--", "X"),
)
