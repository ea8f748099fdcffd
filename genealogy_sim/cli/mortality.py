"""The command estimate-mortality."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from genealogy_sim.cli import options as o
from genealogy_sim.cli.estimate_output import EstimateOutput, Out, as_text
from genealogy_sim.cli.estimators import (
    Ages,
    Column,
    Replicates,
    Unweighted,
    Where,
    Women,
    config_for,
    refuse_unused,
)
from genealogy_sim.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

    from genealogy_sim.studies.estimate_mortality import MortalityEstimate

_PARENTS_AGE = "The {}' mean age at births. [default: the config's]"


def estimate_mortality(
    survey: Annotated[
        str | None,
        Argument(help="Parents or siblings alive by age, a sibling history, or a run's folder."),
    ] = None,
    config: Annotated[
        str | None, Option(help="A config or an example, for the age patterns of the rates.")
    ] = None,
    country: Annotated[
        str | None, Option(metavar="NAME", help="Use the UN's rates in place of a config's.")
    ] = None,
    year: Annotated[
        float | None, Option(help="The survey's date: 2003, or 1997.8. [default: the interviews']")
    ] = None,
    mothers_age: Annotated[float | None, Option(help=_PARENTS_AGE.format("mothers"))] = None,
    fathers_age: Annotated[float | None, Option(help=_PARENTS_AGE.format("fathers"))] = None,
    window: Annotated[float, Option(help="The years that the direct method looks back.")] = 7,
    unweighted: Unweighted = False,
    where: Where = None,
    sheet: o.Sheet = None,
    column: Column = None,
    women: Women = None,
    replicates: Replicates = None,
    ages: Ages = None,
    assumed: Annotated[
        str | None,
        Option(metavar="CONFIG", help="The config that the methods assume in simulated surveys."),
    ] = None,
    pregnancy_risk: Annotated[
        float | None,
        Option(help="Simulated pregnancy-related deaths for each birth. [default: 0.005]"),
    ] = None,
    seed: o.Seed = None,
    changes: o.Set = None,
    out: Out = None,
    force: o.Force = False,
    quiet: o.Quiet = False,
    as_json: o.Json = False,
) -> None:
    """Estimate adult mortality from parents and siblings, or the error of such a survey."""
    from genealogy_sim.config.loading import load_config
    from genealogy_sim.results.estimates import parts_of
    from genealogy_sim.studies import estimate_mortality as study_of_survey
    from genealogy_sim.studies.mortality_error import mortality_error
    from genealogy_sim.studies.seeds import seed_for

    shown = EstimateOutput("estimate-mortality", out, force, quiet, as_json)
    if country is None:
        study = config_for(survey, config, changes)
    else:
        study = load_config(config or {}, overrides={"country": country} | o.overrides(changes))
    simulated: dict[str, Any] = {"women": women, "replicates": replicates, "ages": ages}
    simulated |= {"assumed": assumed, "pregnancy_risk": pregnancy_risk}
    if survey is None:
        if not (women and study):
            raise InputError("Give a survey; or --config and --women, to simulate surveys.")
        refuse_unused("a survey", mothers_age=mothers_age, fathers_age=fathers_age)
        refuse_unused("a survey", unweighted=unweighted, where=where, sheet=sheet, column=column)
        errors = mortality_error(
            study,
            year=None if year is None else int(study_of_survey.survey_date(year)),
            window=window,
            seed=(seed := seed_for(study, seed, out)),
            **{name: value for name, value in simulated.items() if value is not None},
        )
        table = as_text(_labelled(errors.drop(columns="seed")), 4)
        text = f"Simulated surveys; seed {seed}\n\n{table}"
        shown.finish({"seed": seed, "survey_error": errors}, text)
        return
    refuse_unused("simulated surveys", **simulated)
    found = study_of_survey.estimate_mortality(
        survey,
        config=study,
        year=year,
        mothers_age=mothers_age,
        fathers_age=fathers_age,
        window=window,
        weighted=not unweighted,
        where=o.pairs(where, "--where", "region=north"),
        sheet=sheet,
        columns=o.pairs(column, "--column", "mother_alive=p12"),
    )
    shown.finish(parts_of(found), _described(found, window), survey)


def _labelled(table: "pd.DataFrame") -> "pd.DataFrame":
    """With one column for the ages, dates to a tenth of a year, and no empty column."""
    table = table.copy()
    labels = table["age"].astype("string")
    if "age_to" in table:
        last = table.pop("age_to").astype("string")
        labels = labels.where(labels == last, labels + "-" + last)
    table["age"] = labels.fillna("all")
    table = table.dropna(axis="columns", how="all")
    for name in table.columns.intersection(["years_ago", "date", "deaths", "exposure"]):
        table[name] = table[name].map("{:.1f}".format, na_action="ignore")
    return table


def _described(found: "MortalityEstimate", window: float) -> str:
    people = "A table" if found.respondents is None else f"{found.respondents:,} respondents"
    parents = {"Mothers": found.mothers_age, "Fathers": found.fathers_age}
    lines = [f"{people}: {found.source}."]
    lines += [f"{who}' mean age at births: {age:.1f}." for who, age in parents.items() if age]
    blocks = ["\n".join(lines)]
    if len(found.estimates):
        hidden = ["survival", *["years_ago"] * (found.date is not None)]
        blocks.append(as_text(_labelled(found.estimates.drop(columns=hidden)), 4))
    if len(rates := found.rates[found.rates["method"] == "direct"].drop(columns="method")):
        blocks.append(f"Death rates in the last {window:g} years:\n{as_text(_labelled(rates), 5)}")
    if len(found.pregnancy_related):
        blocks.append(f"Pregnancy-related deaths:\n{as_text(found.pregnancy_related, 5)}")
    return "\n\n".join(blocks)
