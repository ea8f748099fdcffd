"""What users' programs rely on. `promised.toml` may gain entries, and must never lose one."""

import inspect
import tomllib
from functools import cache
from pathlib import Path

import pytest
import typer

import genealogy_sim as gs
from genealogy_sim.api.steps import Asked
from genealogy_sim.cli.app import app
from genealogy_sim.report.figures import _OF_COUNTRIES, builders
from tests.populations import study
from tests.report.results import findings_of

PROMISED = tomllib.loads(Path(__file__).with_name("promised.toml").read_text(encoding="utf-8"))
BUILT_BY_USERS = ["BirthProcess", "ChildMortality", "Fathers", "Rates", "Relation", "Unions"]
METHODS = {
    "Fertility": ["from_asfr", "from_counts", "from_function", "rescaled", "asfr"],
    "Mortality": ["from_lx", "from_table", "from_function", "survival"],
    "Pedigree": ["to_frame", "unions_frame"],
    "Result": ["plot", "save"],
}


def parameters(function):
    """A positional one has its place in front, and an optional one its default behind."""
    given = list(inspect.signature(function).parameters.values())
    given = [each for each in given if each.name not in ("self", "findings")]
    return [
        (f"{place}:" if each.kind is each.POSITIONAL_OR_KEYWORD else "")
        + each.name
        + ("" if each.default is each.empty else f"={each.default!r}".replace(" ", ""))
        for place, each in enumerate(given)
    ]


def python():
    found = {name: getattr(gs, name) for name in gs.__all__}
    called = {k: v for k, v in found.items() if inspect.isfunction(v) or k in BUILT_BY_USERS}
    called |= {f"{k}.{name}": getattr(found[k], name) for k in METHODS for name in METHODS[k]}
    listed = {"names": gs.__all__, "asked": list(Asked.__annotations__)}
    return listed | {name: parameters(each) for name, each in called.items()}


def commands():
    return {
        name: [word for each in command.params for word in each.opts]
        for name, command in typer.main.get_command(app).commands.items()
    }


def config():
    tables = {"top": gs.Config} | gs.Config._tables() | gs.Config._named_tables()
    return {
        name: [key for key, field in table.model_fields.items() if not field.exclude]
        for name, table in tables.items()
    }


def figures():
    return {
        f"{kind}.{name}": parameters(build)
        for kind in ("run", "sweep")
        for name, build in builders(findings_of(kind)).items()
    } | {f"countries.{name}": parameters(build) for name, build in _OF_COUNTRIES.items()}


def outputs():
    married = {"ages": [0, 20], "married": [0, 0.7]}
    results = {kind: findings_of(kind) for kind in ("run", "cohorts", "count", "sweep")}
    results["expect"] = gs.expect(study(households=married))
    results["loss"] = findings_of("loss")
    found = {f"{kind}.json": list(each.summary) for kind, each in results.items()}
    for key in ("stable", "goldman", "growth", "check"):
        found[f"run.json.{key}"] = list(results["run"].summary[key])
    for kind, each in results.items():
        found |= {f"{kind}.{name}.csv": list(table) for name, table in each.tables.items()}
    return found


@cache
def today(part):
    return {name: set(words) for name, words in part().items()}


def promised(part):
    return {name: set(words.split()) for name, words in PROMISED[part.__name__].items()}


def lacking(wanted, found):
    return {
        name: words - found.get(name, set())
        for name, words in wanted.items()
        if name not in found or not words <= found[name]
    }


each_part = pytest.mark.parametrize("part", [python, commands, config, figures, outputs])


@each_part
def test_nothing_promised_is_lost(part):
    assert not lacking(promised(part), today(part))


@each_part
def test_everything_public_is_promised(part):
    assert not lacking(today(part), promised(part))


def test_results_keep_their_attributes():
    rates = gs.read_rates(study())
    for holder, names in [
        (rates.mortality, "e0"),
        (rates.fertility, "tfr grr"),
        (rates.stable, "r grr nrr e0 kappa sigma mother_age_density"),
        (gs.simulate(rates, egos=10, seed=1), "seed notes"),
        (gs.expect(study()), "kin distribution tables summary figures"),
    ]:
        assert [name for name in names.split() if not hasattr(holder, name)] == []
