"""Burch (1995): daughters and granddaughters in Canada, from his two fitted functions."""

from genealogy_sim.rates import Fertility, Mortality, Rates
from genealogy_sim.rates.burch import FertilityCurve, SurvivalCurve
from genealogy_sim.studies.papers.figures import Figure, kin_figure, kin_in, printed

# Appendix B. His survival function is of 5Lx, so p and q are divided by 5.
FERTILITY = FertilityCurve(a=-35.134315, b=-0.122003, c=9.656093)
SURVIVAL = SurvivalCurve(p=-0.741013 / 5, q=5.658693 / 5, r=84.446801, s=-8.853886)
_FEMALE_SHARE = 0.4867
_TOLERANCE = 0.001


def figures() -> list[Figure]:
    rates = Rates(
        Mortality.from_function(SURVIVAL, last_age=100),
        Fertility.from_function(FERTILITY, first_age=10, last_age=50, female_share=_FEMALE_SHARE),
    )
    cells = printed("burch_1995_kin")
    return [
        kin_figure(cell, ours=ours, tolerance=_TOLERANCE)
        for cell, ours in zip(cells.to_dict("records"), kin_in(cells, rates), strict=True)
    ]
