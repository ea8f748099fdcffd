"""A survey's weights and clusters, and the columns that look like them and were not used."""

import re
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from genealogy_sim.rates.grid import Floats
from genealogy_sim.readers.surveys.roles import Roles, refuse, words_of
from genealogy_sim.readers.tables.cells import as_id
from genealogy_sim.readers.tables.options import Doubt, naming
from genealogy_sim.readers.tables.table import Table

ALIASES = {
    "weight": (
        *("weight", "v005", "weights", "wt", "wgt", "pweight", "sample_weight", "sampling_weight"),
        *("wwgt", "wmweight", "perweight", "perwt", "survey_weight"),
    ),
    "cluster": ("cluster", "v021", "psu", "cluster_id", "v001", "lineage"),
}
_LOOKALIKES = {
    "frequency": r"freq|\b(?:n|num|number|count|fw|fwt|fweight|cases|effectifs?|anzahl)$"
    r"|\b(?:women|resp|respondents)$",
    "weight": r"weight|wgh?t|wt\d*\b|\bwt|\bw\d*$|\bpeso|\bpond|poids|gewicht|\bfactor|\bfexp"
    r"|\bpw\b|expansion",
    "cluster": r"clust|psu\b|\bupm\b|grappe|conglomerado|\b(?:ea|hh1)$",
}


class Design(NamedTuple):
    weight: Floats  # the largest is 1
    cluster: np.ndarray  # whole numbers from 0; with no clusters, each row has its own
    is_clustered: bool
    understood: list[str]


def read_design(table: Table, roles: Roles, *, weighted: bool = True) -> Design:
    weight = roles.find(table, "weight") if weighted else None
    cluster = roles.find(table, "cluster")
    understood = [
        "no weights" if weight is None else f"weights from '{table.names[weight]}'",
        "no clusters" if cluster is None else f"clusters from '{table.names[cluster]}'",
    ]
    if weight is not None and "weight" not in roles.named and table.missing(weight).all():
        understood[0] = f"no weights, since '{table.names[weight]}' is empty"
        weight = None
    return Design(
        _weights(table, weight), _clusters(table, cluster), cluster is not None, understood
    )


def role_like(name: str) -> str | None:
    words = words_of(name)
    return next((role for role, like in _LOOKALIKES.items() if re.search(like, words)), None)


def unused(table: Table, roles: Roles, used: Collection[int | None] = ()) -> list[str]:
    """Notes on the columns that would change the answer if they were what they look like."""
    found = {role: roles.find(table, role) for role in roles.aliases if role in _LOOKALIKES}
    return [
        unused_note(str(role), name)
        for column, name in enumerate(table.names)
        if column not in (*found.values(), *used)
        and (role := role_like(name)) in found.keys() - roles.named.keys()
        and not (role == "cluster" and found[role] is not None)
    ]


def unused_note(role: str, name: str) -> str:
    return Doubt(
        f"The column '{name}' is not used, though it may be each row's {role}.", naming(role, name)
    )


def _weights(table: Table, column: int | None) -> Floats:
    if column is None:
        return np.ones(len(table))
    weights = table.numbers(column)
    refuse(
        table, column, ~(weights >= 0), "is not a valid weight. Give every woman one, from 0 up."
    )
    refuse(table, column, np.array([not weights.any()]), "is every woman's weight. Correct them.")
    return weights / weights.max()


def _clusters(table: Table, column: int | None) -> np.ndarray:
    if column is None:
        return np.arange(len(table))
    refuse(table, column, table.missing(column), "is not a valid cluster. Give every woman one.")
    return np.unique(table.parsed(column, as_id), return_inverse=True)[1]
