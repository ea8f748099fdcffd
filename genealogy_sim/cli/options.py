"""The options that commands share, and how their text is read."""

import os
import tomllib
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from genealogy_sim.errors import InputError
from genealogy_sim.system.file_names import LONGEST_NAME, legible

ConfigName = Annotated[
    str | None,
    Argument(
        metavar="CONFIG",
        help="A TOML file, a run's run.json, or an example's name.",
        show_default=False,
    ),
]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="The output folder. [default: in outputs/]")
]
Seed = Annotated[
    int | None, Option(help="The random seed. [default: the config's, the folder's, or new]")
]
Egos = Annotated[int | None, Option(help="How many people to follow from birth.")]
Workers = Annotated[int | None, Option(help="How many cores to use. [default: all available]")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run the shards on a Dask cluster.")
]
Set = Annotated[
    list[str] | None,
    Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a config key: births.sterile_share=0.1. Repeatable.",
    ),
]
Force = Annotated[
    bool, Option("--force", help="Start afresh, replacing the run that the folder holds.")
]
Quiet = Annotated[bool, Option("--quiet", "-q", help="Show no progress or summary, only warnings.")]
NoReport = Annotated[bool, Option("--no-report", help="Write no report.html.")]
NoPedigree = Annotated[bool, Option("--no-pedigree", help="Store no pedigree.")]
Json = Annotated[bool, Option("--json", help="Print the summary as JSON, and nothing else.")]
MortalityFile = Annotated[Path | None, Option(metavar="FILE", help="A life table, or death rates.")]
FertilityFile = Annotated[Path | None, Option(metavar="FILE", help="Fertility rates by age.")]
Year = Annotated[
    int | None, Option(help="Use this year's rates, from the files or the country, as fixed rates.")
]
Country = Annotated[
    list[str] | None,
    Option(metavar="NAME", help="Take the UN's rates: a name, a UN code, or all. Repeatable."),
]
Variant = Annotated[
    str | None,
    Option(metavar="medium|low|high", help="The UN's projection of fertility. [default: medium]"),
]
Period = Annotated[
    list[int] | None,
    Option(metavar="YEAR", help="Count the kin of people alive in this year. Repeatable."),
]
Cohort = Annotated[
    list[int] | None,
    Option(metavar="YEAR", help="Count the kin of people born in this year. Repeatable."),
]
Sexes = Annotated[
    str | None,
    Option(metavar="female|both", help="The female line, or whole families. [default: female]"),
]
RatesColumn = Annotated[
    list[str] | None,
    Option(metavar="TABLE=NAME", help="The column to take from a file: mortality=qx. Repeatable."),
]
PedigreeColumn = Annotated[
    list[str] | None,
    Option(metavar="ROLE=NAME", help="The file's name for a column: mother=momID."),
]
SetAside = Annotated[
    bool, Option("--set-aside", help="Skip impossible records and unreadable dates.")
]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
# `expect` takes these and has no use for them, so that one line of options serves it and `run`.
UnusedNumber = Annotated[int | None, Option(hidden=True)]
UnusedNoPedigree = Annotated[bool, Option("--no-pedigree", hidden=True)]


def pairs(given: list[str] | None, option: str, example: str) -> dict[str, str]:
    """The values of a repeatable option of the form KEY=VALUE."""
    for each in given or []:
        if "=" not in each:
            raise InputError(f"{option} {each} has no '='. Write it like: {option} {example}")
        if (key := each.split("=")[0]) != legible(key):
            raise InputError(f"{option} {legible(key)} is not UTF-8 text. Use plain letters.")
    return {
        key.strip(): value.strip() for key, value in (each.split("=", 1) for each in given or [])
    }


def rates_columns(given: list[str] | None) -> dict[str, str]:
    """--column, as changes to a config. The config checks the names of its tables."""
    named = pairs(given, "--column", "mortality=qx")
    return {f"{table}.column": name for table, name in named.items()}


def overrides(given: list[str] | None) -> dict[str, Any]:
    """Each value of --set is TOML if it can be, and else text. An empty one removes the key."""

    def value(text: str) -> Any:
        try:
            return tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            return text or None

    return {
        key: value(text) for key, text in pairs(given, "--set", "births.sterile_share=0.1").items()
    }


def default_folder(stem: str, command: str) -> Path:
    if len(name := os.fsencode(stem)) > (room := LONGEST_NAME - len(f"_{command}")):
        stem = name[:room].decode(errors="ignore")
    return Path("outputs") / (stem if command == "run" else f"{stem}_{command}")
