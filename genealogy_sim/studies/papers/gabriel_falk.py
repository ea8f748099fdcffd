"""Gabriel and Falk: the regressions of Tables 1 and 2, from the series of Table A-1."""

from genealogy_sim.estimators.birth_order import regression
from genealogy_sim.studies.papers.figures import Figure, printed

_TOLERANCE = 0.012
_STATISTICS = ("mean", "slope", "intercept", "se_of_estimate", "correlation")
_CAUSE = (
    "Table A-1 does not give the printed regressions exactly. The scan has errors, which show in "
    "two columns' means; other columns keep their means and still differ, for a reason that is "
    "not known."
)


def figures() -> list[Figure]:
    series, found = printed("gabriel_falk_australia"), []
    for row in printed("gabriel_falk_regressions").to_dict("records"):
        line = regression(series[row["index"]].to_numpy(), series[row["target"]].to_numpy())
        assert line
        found += [
            Figure(
                table=row["table"],
                population="australia_1909_1955",
                quantity=statistic,
                row=f"{row['target']} on {row['index']}",
                printed=row[statistic],
                ours=getattr(line, statistic),
                tolerance=_TOLERANCE,
                cause=_CAUSE,
            )
            for statistic in _STATISTICS
        ]
    return found
