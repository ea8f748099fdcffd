"""A statistics program's variable as text cells: its numbers, or the labels that they stand for."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from genealogy_sim.readers.tables.cells import clean, is_missing, is_no_answer, typed_as_text
from genealogy_sim.readers.tables.table import TEXT, Batch, Cells
from genealogy_sim.readers.tables.where import Condition


class Dataset(NamedTuple):
    """A file that knows its columns, and can give some of them alone."""

    names: Sequence[str]
    read: Callable[[Sequence[int]], list[Cells]]
    part: str = ""  # its name, in a file that may hold several

    def batches(self, conditions: Sequence[Condition], columns: Sequence[int]) -> Iterator[Batch]:
        needed = sorted({*columns, *(condition.column for condition in conditions)})
        cells = dict(zip(needed, self.read(needed), strict=True))
        chosen = np.ones(len(cells[needed[0]]), dtype=bool)
        for condition in conditions:
            chosen &= np.array(list(map(condition.accepts, cells[condition.column].tolist())), bool)
        rows = np.flatnonzero(chosen)
        yield np.column_stack([cells[column][rows] for column in columns]), rows + 1


def as_cells(values: Any, labels: Mapping[Any, str] | None = None) -> Cells:
    """Categories are given by their labels, since code 1 may be "female" or "15-19".

    A quantity has labels on few of its values, and keeps its numbers. In both, a value that is
    labelled "don't know" or the like is missing.
    """
    import pandas as pd

    codes, distinct = pd.factorize(values)
    unanswered = {value for value, label in (labels or {}).items() if is_no_answer(label)}
    named = {value: label for value, label in (labels or {}).items() if value not in unanswered}
    answers = set(distinct) - unanswered
    if len(named) < 2 or 2 * len(answers & named.keys()) <= len(answers):
        named = {}

    def text(value: Any) -> str:
        if value in unanswered:
            return ""
        label = clean(named.get(value, ""))
        return _spelt(value) if is_missing(label) else label  # 0 is often labelled "none"

    return np.array([*map(text, distinct), ""], dtype=TEXT)[codes]


def _spelt(value: Any) -> str:
    if isinstance(value, np.floating):  # a float of four bytes has fewer digits to show
        return typed_as_text(float(str(value)))
    return typed_as_text(value).removesuffix(" 00:00:00")
