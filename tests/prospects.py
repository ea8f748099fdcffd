"""Small made-up files in the layout of the UN's, which stand in for them."""

import hashlib
from dataclasses import replace

import numpy as np

from genealogy_sim.readers.rates import wpp

PLACES = {
    404: "Kenya",
    792: "Turkiye",
    410: "Republic of Korea",
    408: "Dem. People's Republic of Korea",
    384: "Cote d'Ivoire",
    344: "China, Hong Kong SAR",
    583: "Micronesia (Fed. States of)",
}
REGIONS = {954: "Micronesia", 900: "World"}
CRISIS = 1994
YEARS = np.arange(1950, 2101)
AGES = np.array([0, 1, *range(5, 101, 5)])
PERCENT = [1, 11, 25, 25, 20, 11, 5, 1.5, 0.5]


def e0(code, sex):
    """The women's is 4 years above the men's, and one year is a disaster."""
    usual = 45 + code / 100 + (YEARS - 1950) / 5 + 4 * (sex == "F")
    return np.where(YEARS == CRISIS, 12, usual).round(4)


def tfr(code, variant="Med"):
    shift = {"Low": -0.5, "Med": 0, "High": 0.5}[variant] * (YEARS > 2023)
    return (2 + code / 300 * np.exp((1950 - YEARS) / 40) + shift).round(6)


def death_rates(start):
    middles = AGES + np.append(np.diff(AGES), 4) / 2
    children = 0.2 * np.exp(-middles - (start - 1950) / 40)
    return np.minimum(children + 0.002 + 5e-5 * np.exp(0.09 * middles), 0.8).round(8)


def _text(header, rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in (header, *rows)).encode()


def files():
    def table(columns, rows_of):
        rows = [
            [code, name, *row] for code, name in (PLACES | REGIONS).items() for row in rows_of(code)
        ]
        return _text(["country_code", "country", *columns], rows)

    past, starts = YEARS <= 2023, range(1950, 2100, 5)
    listed = [[name, code, 4] for code, name in (PLACES | {336: "Holy See"}).items()]
    listed += [[name, code, 3] for code, name in REGIONS.items()]
    made = {
        "UNlocations": _text(["name", "country_code", "location_type"], listed),
        "tfr": table([*YEARS[past], "last.observed"], lambda c: [[*tfr(c)[past], 2023]]),
        "sexRatio": table(YEARS, lambda c: [np.where((c == 410) & (YEARS == 1990), 1.16, 1.04)]),
        "percentASFR5": table(
            ["age", *YEARS],
            lambda c: [
                [f"{age}-{age + 4}", *[share] * len(YEARS)]
                for age, share in zip(range(10, 55, 5), PERCENT, strict=True)
            ],
        ),
    }
    for each in ("Low", "Med", "High"):
        made[f"tfrproj{each}"] = table(YEARS[~past], lambda c, v=each: [tfr(c, v)[~past]])
    rates = np.array([death_rates(start) for start in starts]).T
    for sex in "FM":
        made[f"e0{sex}"] = table(YEARS[past], lambda c, s=sex: [e0(c, s)[past]])
        made[f"e0{sex}proj"] = table(YEARS[~past], lambda c, s=sex: [e0(c, s)[~past]])
        made[f"mx{sex}5"] = table(
            ["age", *(f"{start}-{start + 5}" for start in starts)],
            lambda c: [[age, *row] for age, row in zip([*AGES[:-1], "100+"], rates, strict=True)],
        )
    return {f"{name}.txt": content for name, content in made.items()}


def install(folder, monkeypatch):
    """Make the product take these for the published files. Only this process is told."""
    made = files()
    (folder / "wpp2024").mkdir(parents=True)
    for name, content in made.items():
        (folder / "wpp2024" / name).write_bytes(content)
    sums = {name: hashlib.sha256(content).hexdigest() for name, content in made.items()}
    monkeypatch.setattr(wpp, "FILES", replace(wpp.FILES, checksums=sums))
    monkeypatch.setenv("GENEALOGY_SIM_DATA", str(folder))
