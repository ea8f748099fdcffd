"""Every country's rates against the UN's own figures: python -m benchmarks.countries

With --egos, each is simulated too. It fetches the UN's files if they are not there.
"""

import typer

import genealogy_sim as gs
from genealogy_sim.config.countries import countries_of
from genealogy_sim.readers.rates import wpp


def main(egos: int = 0, workers: int | None = None) -> None:
    worst, un = {"e0": 0.0, "TFR": 0.0}, wpp.prospects()
    countries = countries_of(gs.load_config({"country": "all"}))
    for country in countries:
        rates = gs.read_rates(country=country.code)
        for sex, series in (("female", rates.mortality), ("male", rates.male_mortality)):
            for year, e0 in un.e0(country.code, sex).items():
                worst["e0"] = max(worst["e0"], abs(series[year].e0 - e0))
        for year, tfr in un.tfr(country.code, "medium").items():
            worst["TFR"] = max(worst["TFR"], abs(rates.fertility[year].tfr - tfr))
    for name, error in worst.items():
        print(f"{len(countries)} countries: the largest error of {name} is {error:.1g}.")
    if egos:
        config = {"country": "all", "simulation": {"sexes": "both", "periods": [2025]}}
        result = gs.run(config, egos=egos, seed=1, workers=workers, progress=True)
        print(result.summary["verdict"])


if __name__ == "__main__":
    typer.run(main)
