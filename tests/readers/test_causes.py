"""Files of deaths by cause, and censuses, in the layouts that publishers use."""

import pytest

import genealogy_sim as gs
from genealogy_sim.readers import Selection
from genealogy_sim.readers.rates.causes import Options, read_causes
from genealogy_sim.readers.rates.census import PEOPLE, read_census
from tests.populations import study

AGES = ["0-14", "15-44", "45+"]
DRUG, ALL = [0, 30, 100], [50, 100, 1000]
SHARES = [0, 0.3, 0.1]


def rows(form, *columns):
    return "".join(form.format(*each) + "\n" for each in zip(AGES, *columns, strict=True))


LAYOUTS = {
    "long": "age,cause,deaths\n" + rows("{0},drug,{1}\n{0},All causes,{2}", DRUG, ALL),
    "rest": "Age;Cause;Deaths\n" + rows("{0};drug;{1}\n{0};Other;{2}", DRUG, [50, 70, 900]),
    "wide": "age,drug,total\n" + rows("{},{},{}", DRUG, ALL),
    "percent": "age,cause,percent\n" + rows("{},drug,{}", [0, 30, 10]),
    "sexes_across": "age,cause,Males,Females\n"
    + rows("{0},drug,1,{1}\n{0},Total,9,{2}", DRUG, ALL),
    "ages_across": "Cause,0-14,15-44,45-64,65+\ndrug,0,30,50,50\nAll causes,50,100,500,500\n",
    "total_across": "Cause,0-14,15-44,45-64,65+,Total\ndrug,0,30,50,50,130\n"
    "All causes,50,100,500,500,1150\n",
    "coded": "location_name,sex_id,sex_name,age_name,cause_id,cause_name,year,val,upper,lower\n"
    + rows(
        "X,2,Female,{0} years,561,drug,2019,{1},9,0\n"
        "X,2,Female,{0} years,294,All causes,2019,{2},9,0",
        DRUG,
        ALL,
    ),
    "portal": "Region Name,Country Name,Year,Sex,Age group code,Age Group,Number,Percentage of "
    "cause-specific deaths out of total deaths,Age-standardized death rate per 100 000 standard "
    "population,Death rate per 100 000 population\nEurope,X,2019,Female,Age_all,[All],130,11,3,4\n"
    + rows("Europe,X,2019,Female,A,[{}],{},{},,7", DRUG, [0, 30, 10]),
}


def read(tmp_path, text, selection=None, **options):
    (path := tmp_path / "drug.csv").write_text(text)
    tables = read_causes(path, selection or Selection(), Options(**options)).tables
    return next(each for stratum, each in tables.items() if stratum.sex != "male")


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_shares(tmp_path, layout):
    table = read(tmp_path, LAYOUTS[layout])
    assert (table.measure, table.ages[:3], list(table.values)) == ("shares", [0, 15, 45], ["drug"])
    assert table.values["drug"][:3] == pytest.approx(SHARES)


@pytest.mark.parametrize(
    "text",
    [
        "age,cause,rate per 100 000\n" + rows("{},drug,{}", DRUG),
        "age,cause,deaths,population\n" + rows("{},drug,{},100000", DRUG),
    ],
)
def test_rates_are_for_each_person_year(tmp_path, text):
    table = read(tmp_path, text)
    assert (table.measure, table.values["drug"]) == ("rates", pytest.approx([0, 3e-4, 1e-3]))


def test_the_whos_raw_files_are_read_and_codes_are_joined(tmp_path):
    names = ",".join(f"Deaths{number}" for number in range(1, 27))
    text = f"Country,Admin1,SubDiv,Year,List,Cause,Sex,Frmat,IM_Frmat,{names},IM_Deaths1\n"
    for cause, deaths in (("AAA", 10), ("X42", 1), ("X44", 2), ("C50", 4)):
        by_age = [deaths, deaths, "", "", "", *[deaths] * 17, "", ""]  # 0, 1-4, 5-9 ... 85+
        text += f"4080,,,2015,103,{cause},2,02,08,99,{','.join(map(str, by_age))},0,0\n"
    table = read(tmp_path, text, keep={"drug": ["X4*"]})
    assert table.ages == [0, 1, *range(5, 90, 5)]
    assert table.values == {"drug": pytest.approx([0.3] * 19)}


@pytest.mark.parametrize(("codes", "has_total"), [("09B", True), ("103", False)])
def test_the_whos_code_for_all_causes_depends_on_the_list(tmp_path, codes, has_total):
    text = "Year,List,Cause,Sex," + ",".join(f"Deaths{number}" for number in range(1, 27))
    for cause, deaths in (("B00", "10"), ("B54", "2")):
        text += f"\n1995,{codes},{cause},2," + ",".join([deaths] * 26)
    table = read(tmp_path, text, keep={"x": ["B54"]}, complete=True)
    assert table.values["x"] == pytest.approx([2 / 10 if has_total else 2 / 12] * 24)


@pytest.mark.parametrize("as_captions", [False, True])
def test_destatis_has_unnamed_causes_and_a_column_of_unknown_age(tmp_path, as_captions):
    ages = ["unter 1 Jahr", "1 bis unter 15 Jahre", "15 bis unter 85 Jahre", "85 Jahre und mehr"]
    margin = ";" if as_captions else ";;"
    lines = [
        "Gestorbene: Jahre, Todesursachen",
        margin + ";".join(["männlich"] * 5 + ["weiblich"] * 5),
    ]
    lines.append(margin + ";".join([*ages, "Alter unbekannt"] * 2))
    for year, flu in ((2021, 1), (2022, 2), (2023, 3)):
        key = "" if as_captions else f"{year};"
        lines += [f"{year}" + ";" * 10] * as_captions
        lines += [f"{key}Grippe;-;{flu};4;5;1;-;6;7;8;2", f"{key}Sturz" + ";1" * 10]
        lines.append(f"{key}Insgesamt" + ";10" * 5 + ";20" * 5)
    (path := tmp_path / "23211.csv").write_text("\n".join(lines), encoding="cp1252")
    reading = read_causes(path, Selection(), Options(), every_year=True)
    assert len(reading.tables) == 6
    assert reading.tables["male", 2022].values == {"Grippe": [0, 0.2, 0.4, 0.5], "Sturz": [0.1] * 4}
    assert reading.tables["female", 2023].values["Grippe"] == [0, 0.3, 0.35, 0.4]
    assert any("left out: Alter unbekannt" in note for note in reading.notes)


def test_the_global_health_estimates_outline_is_read_with_its_infants_joined(tmp_path):
    ages = "0-28 days,1-59 months,5-14,15-69,70+"
    (path := tmp_path / "ghe.csv").write_text(
        "Global Health Estimates\nRegion:,,,,,Global\nYear:,,,,,2019\n"
        ",,,,,Sex,Both sexes,Male,Female,Male,,,,,Female,,,,\n"
        f",,,,,Age group,Total (all ages),,,{ages},{ages}\n"
        "Population (thousands),,,,," + ",900" * 13 + "\nCode,Cause of death\n"
        "0,,All Causes,,,,150,50,100" + ",10" * 5 + ",20" * 5 + "\n"
        "10,I.,Infections,,,,75,25,50" + ",5" * 5 + ",10" * 5 + "\n"
        "50,,,,a.,Measles,24,12,12" + ",1,5,3,2,1" * 2 + "\n"
    )
    tables = read_causes(path, Selection(2019), Options({"a": ["Measles"], "b": ["10"]})).tables
    assert tables["male", None].ages == [0, 5, 15, 70]
    assert tables["male", None].values == {"a": [0.3, 0.3, 0.2, 0.1], "b": [0.5] * 4}
    assert tables["female", None].values["a"] == [0.15, 0.15, 0.1, 0.05]


def test_some_causes_deaths_are_not_taken_for_all_deaths(tmp_path):
    text = "age,cause,deaths\n" + rows("{0},drug,{1}\n{0},guns,{2}", DRUG, [50, 70, 900])
    with pytest.raises(gs.InputError, match="complete = true"):
        read(tmp_path, text)
    assert read(tmp_path, text, complete=True).values["drug"] == pytest.approx(SHARES)


def test_each_year_has_its_own_shares_and_the_others_the_nearest(tmp_path):
    (path := tmp_path / "causes.csv").write_text(
        "year,age,cause,share\n" + rows("2000,{0},drug,0.1\n2004,{0},drug,0.5")
    )
    with pytest.raises(gs.InputError, match="several years"):
        gs.read_rates(study(causes={"file": path}))
    rates = gs.read_rates(study(causes={"file": path}, crises={"x": {"years": 2010, "factor": 2}}))
    shares = [rates.in_year(year)[0].causes["drug"][0] for year in (1990, 2001, 2003, 2010, 2020)]
    assert shares == pytest.approx([0.1, 0.1, 0.5, 0.25, 0.5])


def test_a_crisis_adds_a_files_rates_in_its_years_alone(tmp_path):
    (path := tmp_path / "war.csv").write_text("age,deaths,population\n" + rows("{},{},1000", DRUG))
    rates = gs.read_rates(study(crises={"war": {"years": [2000, 2001], "file": path}}))
    usual = gs.read_rates(study()).mortality.survival(45)
    ratios = [rates.in_year(year)[0].survival(45) / usual for year in range(1999, 2003)]
    assert ratios == pytest.approx([1, 0.40657, 0.40657, 1], abs=1e-5)  # exp(-30 * 0.03)


@pytest.mark.parametrize(
    "text",
    [
        "age,sex,population\n" + rows("{0},F,{1}\n{0},M,1\n{0},T,9", ALL),
        "Age,Total,Male,Female\nTotal,9,9,9\n" + rows("{},9,1,{}", ALL),
        "LocID,Time,AgeGrp,PopMale,PopFemale,PopTotal\n" + rows("4,2020,{},1,{},9", ALL),
    ],
)
def test_a_census_is_read_by_sex(tmp_path, text):
    (path := tmp_path / "census.csv").write_text(text)
    tables = read_census(path, Selection()).tables
    found = {stratum.sex: each.values[PEOPLE].tolist() for stratum, each in tables.items()}
    assert found == {"female": ALL, "male": [1, 1, 1]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sex,population\nfemale,5000\nmale,4900\n", "no column of ages"),
        ("age,female\n0-4,5\n5-9,5\n", "nobody aged 10"),
        ("age,population\n" + rows("{},{}", ALL), "one table of women"),
    ],
)
def test_a_census_that_does_not_serve_is_refused(tmp_path, text, message):
    (path := tmp_path / "census.csv").write_text(text)
    asked = {"kin": ["mother"], "ages": [0], "exact_distributions": False}
    population = {"file": path, "age_bands": {"children": [0, 17]}}
    with pytest.raises(gs.InputError, match=message):
        gs.expect(study(population=population, simulation=asked))


def wonder(heading="Cause of death", oldest="1000"):
    """As CDC WONDER exports it. Its percentages are of the whole table."""
    head = ["Notes", heading, f"{heading} Code", "Five-Year Age Groups", "Deaths", "Population"]
    people = [3000, 2000, oldest]
    return (
        "\t".join([*head, "% of Total Deaths\n"])
        + rows("\tLung\tC34.9\t{} years\t{}\t{}\t4%", DRUG, people)
        + rows("\tCholera\tA00.9\t{} years\t{}\t{}\t29%", [50, 70, 900], people)
    )


@pytest.mark.parametrize("asked", ["C*", "C34.9", "Lung", "Lu*"])
def test_keep_takes_codes_before_names(tmp_path, asked):
    table = read(tmp_path, wonder(), keep={"cancer": [asked]}, complete=True)
    assert table.values["cancer"] == pytest.approx(SHARES)


@pytest.mark.parametrize(
    ("text", "column", "complete", "message"),
    [
        (wonder(), "% of Total Deaths", False, "all ages together"),
        (wonder("ICD-10 113 Cause List"), None, True, "some causes contain others"),
        (wonder(oldest="Not Applicable"), None, False, "Join the oldest ages"),
    ],
    ids=["percent", "nested", "no_population"],
)
def test_wonders_figures_that_give_no_share_are_refused(tmp_path, text, column, complete, message):
    with pytest.raises(gs.InputError, match=message):
        read(tmp_path, text, Selection(column=column), complete=complete)


def test_the_burden_of_disease_says_what_its_values_are(tmp_path):
    text = "measure_name,age_name,cause_name,metric_name,val\n"
    text += rows("Deaths,{} years,drug,Rate,{}", DRUG)
    table = read(tmp_path, text)
    assert (table.measure, table.values["drug"]) == ("rates", pytest.approx([0, 3e-4, 1e-3]))
    with pytest.raises(gs.InputError, match="are of DALYs"):
        read(tmp_path, text.replace("Deaths", "DALYs"))
    text += rows("Deaths,{} years,drug,Percent,{}", SHARES)
    with pytest.raises(gs.InputError, match='metric_name = "Number"'):
        read(tmp_path, text)
    table = read(tmp_path, text, Selection(where={"metric_name": "Percent"}))
    assert (table.measure, table.values["drug"]) == ("shares", pytest.approx(SHARES))


def test_the_whos_numbered_columns_of_people_are_not_taken_for_ages(tmp_path):
    names = ",".join(f"Pop{number}" for number in range(1, 27))
    (path := tmp_path / "pop").write_text(
        f"Country,Year,Sex,Frmat,{names},Lb\n1,2010,2,00,276,{','.join(map(str, range(24)))},0,9\n"
    )
    (people,) = read_census(path, Selection()).tables.values()
    assert people.ages == [0, 1, 2, 3, 4, *range(5, 100, 5)]
    assert people.values[PEOPLE].tolist() == list(range(24))


def test_the_census_bureaus_codes_for_totals_are_left_out(tmp_path):
    (path := tmp_path / "us.csv").write_text(
        "SEX,AGE,CENSUS2010POP,POPESTIMATE2010,POPESTIMATE2011,POPESTIMATE2012\n"
        + "".join(
            f"{sex},{age},1,{people * times},1,1\n"
            for sex, times in enumerate([3, 1, 2])
            for age, people in [(0, 10), (1, 20), (2, 30), (999, 60)]
        )
    )
    census = read_census(path, Selection(2010, where={"heading": "POPESTIMATE"}))
    found = {stratum.sex: each.values[PEOPLE].tolist() for stratum, each in census.tables.items()}
    assert found == {"male": [10, 20, 30], "female": [20, 40, 60]}
    assert any("999" in note for note in census.notes)
