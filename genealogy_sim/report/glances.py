"""One scenario's main kin, and its Z, as a small table and a few lines of text."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from genealogy_sim.kinship import DEFAULT_KIN
from genealogy_sim.report.leading import EGOS, NEAR_KIN, last_year, year_column

MAIN_KIN = NEAR_KIN["female"]
MOST_ROWS = 12


def glance(kin: pd.DataFrame) -> tuple[str, pd.DataFrame]:
    """A caption, and a small table of text: the main kin at a few ages."""
    rows = kin["status"].value_counts()
    status = "living" if rows.get("living", 0) == rows.max() else rows.idxmax()
    kin, caption = (
        kin[kin["status"] == status],
        {"living": "Living kin"}.get(status, f"Kin {status.replace('_', ' ')}"),
    )
    if column := year_column(kin):
        years, (kin, when) = kin[column].nunique(), last_year(kin)
        caption += f"{when}{f' (the last of {years})' * (years > 1)},"
    names = list(kin["kin"].unique())
    if len(names) > MOST_ROWS and "ego_sex" not in kin:
        names = [name for name in names if name in MAIN_KIN or name not in DEFAULT_KIN]
    if "ego_sex" in kin:
        kin, names = _by_ego_sex(kin, names[:MOST_ROWS])
        caption = caption.replace("kin", f"kin of {EGOS[kin['ego_sex'].iloc[0]]}", 1)
        caption = caption.replace("Kin", f"Kin of {EGOS[kin['ego_sex'].iloc[0]]}", 1)
    else:
        names = names[:MOST_ROWS]
    ages = kin["age"].unique()
    if len(ages) > 4:
        targets = np.arange(20, 100, 20) if ages[-1] >= 80 else np.linspace(ages[0], ages[-1], 4)
        ages = ages[np.abs(ages - targets[:, None]).argmin(axis=1)]
    kin = kin[kin["kin"].isin(names) & kin["age"].isin(ages)]
    shown = {"mean": "simulated" if "expected" in kin else "mean", "expected": "exact"}
    shown = {column: label for column, label in shown.items() if column in kin}
    if "expected" in kin and not np.allclose(kin["expected"], kin["classical"], atol=5e-4):
        shown["classical"] = "classical"
    cells: dict[str, dict[str, str]] = {}
    for name, age, *values in kin.sort_values("age")[["kin", "age", *shown]].to_numpy():
        cells.setdefault(f"age {age:g}", {})[name] = " / ".join(rounded(each, 3) for each in values)
    return f"{caption} by ego's age: {' / '.join(shown.values())}", pd.DataFrame(cells, index=names)


def _by_ego_sex(kin: pd.DataFrame, names: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """The first sex's rows, and a man's descendants, which are what differs for him."""
    is_first = kin["ego_sex"] == kin["ego_sex"].iloc[0]
    own = [name for name in names if name.endswith(("children", "sons", "daughters"))][:3]
    his = kin[~is_first & kin["kin"].isin(own)]
    his = his.assign(kin=his["kin"] + " of a man")
    return pd.concat([kin[is_first], his]), names + list(his["kin"].unique())


def some_of(values: np.ndarray) -> np.ndarray:
    """Up to six, evenly spaced, with the first and the last."""
    return values[np.unique(np.linspace(0, len(values) - 1, 6).round().astype(int))]


def goldman_lines(goldman: pd.DataFrame) -> Iterator[str]:
    rows = goldman.iloc[some_of(np.arange(len(goldman)))]
    yield "Goldman's Z, younger to older sisters"
    for row in rows.to_dict("records"):
        error = f" +/- {row['z_se']:.3f}" if np.isfinite(row["z_se"]) else ""
        parts = {
            f"{row['z_simulated']:.3f}{error} counted": row["z_simulated"],
            f"{row['z_expected']:.3f} exact": row["z_expected"],
            f"{row['z_approximation']:.3f} from exp(r kappa)": row["z_approximation"],
        }
        text = ", ".join(part for part, value in parts.items() if np.isfinite(value))
        if np.isnan(row["z_simulated"]) and np.isnan(row["z_expected"]):
            text = "none: no ego who is old enough to have all her sisters has an older one"
        elif "cohort" in row and np.isfinite(row["r_true"]):
            text += f"; r {rounded(row['r_estimated'], 4)} from Z, {row['r_true']:.4f} in births"
        yield f"  born {row['cohort']}: {text}" if "cohort" in row else f"  {text}"


def rounded(value: float, digits: int) -> str:
    return f"{value:.{digits}f}" if np.isfinite(value) else "-"
