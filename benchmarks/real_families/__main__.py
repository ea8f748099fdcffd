"""python -m benchmarks.real_families DATA: the figure and tables of docs/real-families.md."""

from pathlib import Path

import pandas as pd
import typer

from benchmarks.real_families import models
from benchmarks.real_families.figure import draw
from benchmarks.real_families.registers import MEAN, read_registers, siblings_implied

_FILES = (
    *("registers_2017.csv", "swe_px.csv", "swe_asfr.csv"),
    *("male_mx_1751_2007.csv", "mx_1950_2100.csv", "male_asfr.csv"),
)
_COHORTS = range(1940, 2016)
_MOTHERS = "mother's other children"


def find_files(data: Path) -> dict[str, Path]:
    found = {name: sorted(data.rglob(name)) for name in _FILES}
    for name, paths in found.items():
        if len(paths) != 1:
            raise typer.BadParameter(
                f"{data} and its subfolders hold {len(paths)} files called {name}, and one is "
                "needed. docs/real-families.md describes the files."
            )
    return {name: paths[0] for name, paths in found.items()}


def compare(files: dict[str, Path], egos: int, fit_men: bool) -> pd.DataFrame:
    registers, rates = read_registers(files["registers_2017.csv"]), models.swedish_rates(files)
    implied = (f"{each}: {siblings_implied(registers, each):.2f}" for each in range(1935, 1971, 5))
    print(f"The {_MOTHERS} that the registers imply, by her cohort: {', '.join(implied)}")
    fitted = models.with_family_sizes(rates, registers)
    means = registers.xs((models.HALVES_COHORT, MEAN), level=("cohort", "class"))
    rate = models.separation_rate(fitted, means["maternal half-siblings"] / means[_MOTHERS])
    unions = fitted.changed({"unions.separation_rate": rate})
    childless = registers["men's children", models.SIZES_COHORT, 0]
    single = models.men_without_partners(unions, childless) if fit_men else 0
    unions = unions.changed({"male_births.sterile_share": single})
    print(f"Separation rate: {rate} a year. Men who never have a partner: {single:.1%}\n")
    runs = {
        "classical": (models.classical(rates, _COHORTS[::5], egos // 5), _COHORTS[::5]),
        "ours": (models.with_unions(unions, _COHORTS, egos), _COHORTS),
    }
    columns = {"registers": registers}
    for name, (result, cohorts) in runs.items():
        print(result, *result.summary["notes"], "", sep="\n")
        found = models.as_registers(result, cohorts, registers)
        columns |= {name: found["value"], f"{name}_se": found["se"]}
    table = pd.DataFrame(columns).sort_index().query("cohort in @_COHORTS")
    for name, config in (("classical", rates), ("ours", fitted)):
        exact = models.through_the_mother(config, _COHORTS)
        if name == "ours":
            simulated = table.loc[exact.index]
            off = (simulated["ours"] / exact - 1).mean()
            print(f"The {_MOTHERS}, simulated over exact, on average: {off:+.2%}\n")
        table.loc[exact.index, name], table.loc[exact.index, f"{name}_se"] = exact, 0.0
    return table


def main(
    data: Path,
    out: Path = Path("outputs/real_families"),
    egos: int = 2_000_000,
    fit_men: bool = True,
) -> None:
    table = compare(find_files(data), egos, fit_men)
    out.mkdir(parents=True, exist_ok=True)
    table.to_csv(out / "real-families.csv", float_format="%.5g")
    draw(table).savefig(out / "real-families.png", dpi=130)
    shown = table.xs(MEAN, level="class").query("cohort in [1960, 1970, 1985, 2000]")
    print(shown.round(3).to_string(na_rep="-"), f"\nWritten to {out}", sep="\n")


if __name__ == "__main__":
    typer.run(main)
