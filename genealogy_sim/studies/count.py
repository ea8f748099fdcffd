"""The job of counting kin in a pedigree that exists: a stored run, or a user's file."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from genealogy_sim import readers
from genealogy_sim.errors import InputError
from genealogy_sim.execution.pool import Pool
from genealogy_sim.kinship import Query
from genealogy_sim.pedigree import Pedigree, Tally, store
from genealogy_sim.pedigree.chunks import check_pairs
from genealogy_sim.readers.tables.cells import listing
from genealogy_sim.results import folder as folders
from genealogy_sim.results import goldman
from genealogy_sim.results.family_table import family_table
from genealogy_sim.results.findings import Findings, Output, as_json
from genealogy_sim.results.kin_by_age import kin_by_age_table
from genealogy_sim.results.tables import check_memory, distribution_table, kin_table
from genealogy_sim.studies.shards import count_parts
from genealogy_sim.system.file_names import user_path

_FEW_LINEAGES = 30
_SHARED = {"mother": "a mother", "either": "either parent", "both": "both parents"}


def read_pedigree(
    path: str | Path,
    *,
    sheet: str | None = None,
    columns: Mapping[str, str] | None = None,
    born: tuple[float, float] | None = None,
    end: float | None = None,
    set_aside: bool = False,
    sexes: str | None = None,
    recorded_only: bool = False,
) -> Pedigree:
    """Open a stored run, or read a real genealogy from a file.

    The arguments after `path` apply to a file, and not to a stored run.

    Args:
        path: A run's folder, a stored pedigree, a table of people, a GEDCOM file, or a SOCSIM
            `.opop` file.
        sheet: The sheet of a workbook, or the file in an archive.
        columns: The file's own names for any of id, mother, father, family, sex, birth, baptism,
            death, burial, exit, alive, dead and ego.
        born: The first and last years of birth of the egos. By default, all years.
        end: The date at which observation ends, in years. By default, the last date in the file.
        set_aside: Whether to leave out impossible records, instead of refusing the file.
        sexes: `"both"` keeps men and fathers.
        recorded_only: Whether to count the recorded kin of an ego with an unknown ancestor. By
            default such an ego is left out.

    Returns:
        A `Pedigree`, whose `notes` say how the file was read.

    Example:
        >>> people = {"id": ["ann", "bea"], "mother": [None, "ann"], "birth": [1900, 1925]}
        >>> pd.DataFrame(people).to_csv("family.csv", index=False)
        >>> gs.read_pedigree("family.csv").to_frame()["label"].tolist()
        ['ann', 'bea']
    """
    path = user_path(path)
    options: dict[str, Any] = {"sheet": sheet, "columns": columns, "born": born, "end": end}
    options |= {"sexes": sexes, "recorded_only": recorded_only or None}
    given = {key: value for key, value in options.items() if value not in (None, {})}
    source = as_json(
        {"path": str(path.resolve()), **given} | ({"set_aside": True} if set_aside else {})
    )
    if store.is_part(path):
        raise InputError(f"{path} is one part of a stored run. Give its folder, {path.parent}.")
    if not path.is_dir():
        reading = readers.read_pedigree(path, **given, set_aside=set_aside)
        return replace(reading.pedigree, notes=reading.notes, source=source)
    if given:
        raise InputError(
            f"{path} is a stored run, whose egos and end were set when it was simulated. "
            f"Leave out `{next(iter(given))}`."
        )
    inner = path / folders.PEDIGREE
    if not inner.is_dir() and (runs := sorted(path.glob(f"*/{folders.PEDIGREE}/{store.MANIFEST}"))):
        raise InputError(
            f"{path} holds its runs in folders of their own. Give one of them, such as "
            f"{runs[0].parents[1]}."
        )
    return replace(store.open_store(inner if inner.is_dir() else path), source=source)


def opened(pedigree: Pedigree | str | Path, sexes: str | None, **options: Any) -> Pedigree:
    """Open a pedigree. A file is read for these sexes, and a stored run is opened as it is."""
    if isinstance(pedigree, Pedigree):
        return pedigree
    return read_pedigree(pedigree, sexes=None if user_path(pedigree).is_dir() else sexes, **options)


def count(
    pedigree: Pedigree, query: Query, output: Output, pool: Pool, show: bool = False
) -> Findings:
    path = Path(pedigree.source.get("path", "pedigree"))
    homes = (path, path.parent) if path.name == folders.PEDIGREE else (path,)
    if output.folder and path.is_dir() and output.folder.resolve() in homes:
        raise InputError(f"{output.folder} holds the pedigree itself. Choose another --out.")
    check_memory(query, counted=True)
    is_simulated = pedigree.coverage.depths is not None
    if not is_simulated:
        check_pairs(pedigree.parts[0], query)
    tally = count_parts(pedigree, query, pool, show)
    tables = {
        "kin": kin_table(query, tally, None, with_left_out=not is_simulated),
        "distribution": distribution_table(query, tally, None),
        "goldman": goldman.goldman_table(query, tally, None),
        **kin_by_age_table(query, tally, None),
    }
    everybody = "people" if pedigree.coverage.sexes == "both" else "women"
    found = {
        "name": path.name,
        "seed": pedigree.seed,
        "women": int(tally.women),
        "egos": int(tally.egos),
        **goldman.goldman_summary(tables["goldman"]),
        "agrees": None,
        "verdict": f"Kin were counted for {tally.egos:,} egos among {tally.women:,} {everybody}.",
        "notes": [
            *pedigree.notes,
            *query.notes,
            *(_on_empty_cells if is_simulated else _cautions)(pedigree, query, tally),
        ],
    }
    counted: dict[str, Any] = {
        "kin": list(dict.fromkeys(f"{m.kin} {m.status}" for m in query.measures))
    }
    counted |= {key: getattr(query, key) for key in ("ages", "cohorts", "periods", "kin_ages")}
    if query.sexes == "both":
        counted |= {"sexes": "both", "ego_sexes": [sex.label for sex in query.ego_sexes]}
        counted |= {"siblings_share": query.siblings_share}
    if any(measure.status == "recently_lost" for measure in query.measures):
        counted["recent_years"] = query.recent_years
    if query.kin_ages and query.kin_age_width != Query.kin_age_width:
        counted["kin_age_width"] = query.kin_age_width
    if query.causes:
        counted["causes"] = query.causes
    job = folders.heading("count", as_json({"pedigree": pedigree.source, "counted": counted}))
    with output.opened(job, tables) as publish:
        findings = Findings(
            as_json(found) | job,
            tables,
            lambda: family_table(pedigree.parts[0], pedigree.coverage, query),
        )
        return publish(findings)


def _on_empty_cells(pedigree: Pedigree, query: Query, tally: Tally) -> list[str]:
    """A simulation has egos only of the cohorts that its own question needed."""
    if not query.years or tally.observed.all():
        return []
    held = set(Query.of(**pedigree.defaults).birth_years())
    if not held or not (lacking := sorted(set(query.birth_years()) - held)):
        return []
    return [
        f"The pedigree has no egos born in {listing(lacking)}, so their rows are empty. Its egos "
        f"were born in {listing(sorted(held))}. Simulate again for other periods, cohorts or ages."
    ]


def _cautions(pedigree: Pedigree, query: Query, tally: Tally) -> list[str]:
    notes = []
    left_out: dict[str, int] = {}
    for measure, egos in zip(query.measures, tally.left_out.tolist(), strict=True):
        left_out[measure.kin] = max(egos, left_out.get(measure.kin, 0))
    if listed := [f"{kin} {egos:,}" for kin, egos in left_out.items() if egos]:
        notes.append(
            "Egos with an unknown ancestor or date were left out of these relations, of "
            f"{tally.egos:,} in all: {', '.join(listed)}. This biases the counts: known ancestors "
            "are more often young mothers, and of well-recorded families. Fewer are left out if "
            "you choose egos born later (--born), and --recorded-only counts whatever kin are on "
            "record."
        )
    if any(left_out[each.kin] for each in query.measures if each.needs_unions):
        notes.append(
            "Kin through a union need its dates, and both partners. Nobody is left out for a "
            "marriage that never took place, so those who stay have too few such kin."
        )
    lineages = sum(len(set(part.lineage[part.is_ego].tolist())) for part in pedigree.parts)
    if query.sexes == "both" and any(measure.is_collateral for measure in query.measures):
        notes.append(
            f"Siblings share {_SHARED[query.siblings_share]}, in every relation whose name does "
            "not say otherwise. --siblings-share changes that."
        )
    if pedigree.coverage.sexes == "both":
        if 1 < lineages < _FEW_LINEAGES:
            notes.append(
                f"The egos belong to {lineages} families. Standard errors come from the variation "
                "between families, so they are rough."
            )
    elif lineages < _FEW_LINEAGES:
        notes.append(
            f"The egos belong to {lineages} female line(s). Standard errors come from the "
            "variation between lines, so they are rough, and empty with one line."
        )
    return notes
