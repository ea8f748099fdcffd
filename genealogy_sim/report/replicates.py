"""A sweep's replicates as one figure, for the summary and the plots alike."""

from typing import Any

import numpy as np
import pandas as pd


def pooled(rows: pd.DataFrame, by: Any) -> pd.DataFrame:
    """The mean of the replicates, whose errors shrink with the number that have a value."""
    groups = rows.select_dtypes("float").groupby(by)
    means, roots = groups.mean(), np.sqrt(groups.count())
    for error in {"se", "ratio_se", "z_se"} & set(means):
        means[error] /= roots[error]
    for bound in {"z_low", "z_high"} & set(means):
        means[bound] = means["z_simulated"] + (means[bound] - means["z_simulated"]) / roots[bound]
    return means
