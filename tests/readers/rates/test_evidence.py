"""Sex is taken on evidence alone, hints are tried, and a file is checked against its own totals."""
# ruff: noqa: RUF001

import pytest

from genealogy_sim.errors import InputError
from genealogy_sim.readers import Selection, read_fertility, read_mortality
from tests.readers.layouts import F1000, MEN_5, WOMEN_5, F, beside
from tests.readers.made_up import E0, TFR, e0_of, lines, offered, rates_and_notes, tfr_of

WOMENS, MENS = (pytest.approx(e0, abs=0.05) for e0 in (E0, MEN_5[0]["ex"]))
PAIRS = beside(WOMEN_5, MEN_5)
BLOCKS = lines("{age},{m_qx},{m_lx},{m_ex},{qx},{lx},{ex}", PAIRS)
WOMEN, MEN = ("age,lx\n" + lines("{age},{lx}", rows) for rows in (WOMEN_5, MEN_5))
RATES = "age,asfr\n" + lines("{label},{f}", F)


def fixes_for(path, read=read_mortality, **selection):
    with pytest.raises(InputError) as refusal:
        read(path, Selection(**selection))
    return offered(refusal.value)


@pytest.mark.parametrize(
    "words",
    [
        "Âge,Hommes,Femmes,Survivants,Quotient de mortalité,100 ans et plus",
        "Edad,Hombres,Mujeres,Sobrevivientes,Probabilidad de morir,100 y más",
        "Возраст,Мужчины,Женщины,Число доживающих,Вероятность смерти,100 лет и старше",
        "年龄,男,女,尚存人数,死亡概率,100岁及以上",
        "العمر,ذكور,إناث,الباقين على قيد الحياة,احتمال الوفاة,100 فأكثر",
        "Alter,Männer,Frauen,Überlebende,Sterbewahrscheinlichkeit,100 und älter",
        "Età,Maschi,Femmine,Sopravviventi,Probabilità di morte,100 e oltre",
        "Wiek,Mężczyźni,Kobiety,Liczba dożywających,Prawdopodobieństwo zgonu,100 lat i więcej",
        "Вік,Чоловіки,Жінки,Доживають до віку,Імовірність померти,100 років і старше",
        "Leeftijd,Mannen,Vrouwen,Levenden,Sterftekans,100 jaar of ouder",
        "Idade,Homens,Mulheres,Sobreviventes,Probabilidade de morte,100 anos ou mais",
        "年齢,男,女,l（x）,死亡確率,100歳以上",
        "연령,남자,여자,생존자,사망확률,100세 이상",
    ],
    ids=["fr", "es", "ru", "zh", "ar", "de", "it", "pl", "uk", "nl", "pt", "ja", "ko"],
)
def test_ages_sexes_and_measures_are_known_in_many_languages(saved, words):
    age, men, women, lx, qx, oldest = words.split(",")
    body = lines("{label},{m_qx},{m_lx},{qx},{lx}", PAIRS).replace("100+", oldest)
    path = saved(f"{age},{men},,{women},\n,{qx},{lx},{qx},{lx}\n{body}")
    assert read_mortality(path).tables[None].keys() >= {"lx", "qx"}
    assert (e0_of(path), e0_of(path, sex="male")) == (WOMENS, MENS)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize(
    "text",
    [
        "age,qx,lx,ex,qx,lx,ex\n" + BLOCKS,
        "age,qx,lx,ex,qx.1,lx.1,ex.1\n" + BLOCKS,
        "age,Wanaume,,,Wanawake,,\n,qx,lx,ex,qx,lx,ex\n" + BLOCKS,
        "age,Total,,,Wanawake,,\n,qx,lx,ex,qx,lx,ex\n" + BLOCKS,
        "age,qx_H,lx_H,ex_H,qx_M,lx_M,ex_M\n" + BLOCKS,
        "age,qx_F,lx_F,ex_F,qx_N,lx_N,ex_N\n" + BLOCKS,
        "age,sexo,lx\n" + lines("{age},H,{m_lx}\n{age},M,{lx}", PAIRS),
    ],
    ids=["twins", "numbered", "unknown words", "total", "H and M", "F and N", "stacked letters"],
)
def test_blocks_that_do_not_say_whose_they_are_are_listed_with_their_e0(saved, text, sex):
    path = saved(text)
    fixes = fixes_for(path, sex=sex)
    assert [e0 for _, e0 in fixes] == [MENS, WOMENS]
    for fix, e0 in fixes:
        assert e0_of(path, sex=sex, **fix) == pytest.approx(e0, abs=0.005)
        assert "own is" not in " ".join(read_mortality(path, Selection(sex=sex, **fix)).notes)


@pytest.mark.parametrize("sex", ["female", "male"])
@pytest.mark.parametrize("names", [("Table 1", "Table 2"), ("H", "M")])
def test_sheets_that_do_not_say_whose_they_are_are_listed(workbook, names, sex):
    path = workbook(dict(zip(names, (MEN, WOMEN), strict=True)))
    assert fixes_for(path, sex=sex) == [({"sheet": names[0]}, MENS), ({"sheet": names[1]}, WOMENS)]


def test_the_sheet_after_e_is_not_the_womens(workbook):
    assert len(fixes_for(workbook({"Table E": WOMEN, "Table F": MEN}))) == 2


def test_a_sheets_title_is_evidence_of_its_sex(workbook):
    path = workbook({"Table 1": "Life table of males\n" + MEN, "Table 2": "Females\n" + WOMEN})
    assert (e0_of(path), e0_of(path, sex="male")) == (WOMENS, MENS)


def test_a_faulty_sheet_does_not_make_its_rival_the_only_table(workbook):
    path = workbook({"A": MEN, "B": WOMEN.replace("\n40,", "\n4O,")})
    assert fixes_for(path) == [({"sheet": "A"}, MENS)]


def test_each_kind_of_rates_finds_its_own_sheet(workbook):
    path = workbook({"One": RATES, "Two": WOMEN})
    assert (e0_of(path), tfr_of(path)) == (WOMENS, pytest.approx(TFR))


def test_a_column_that_gives_no_life_table_is_not_offered(saved):
    path = saved("age,weight,alive\n" + lines("{age},1{age},{lx}", WOMEN_5))
    assert fixes_for(path) == [({"column": "alive"}, WOMENS)]


def test_where_no_choice_works_the_fault_is_named_and_nothing_is_offered(saved):
    rows = lines("{age},Chad,{lx}\n{age},Mali,{m_lx}", PAIRS[2:])
    with pytest.raises(InputError, match=r"No choice.*starts at age 5") as refusal:
        read_mortality(saved("age,place,lx\n" + rows))
    assert not offered(refusal.value)


def test_a_year_that_chooses_nothing_in_any_file_is_an_error(saved):
    undated = {"file": saved(WOMEN), "year": 2019}
    with pytest.raises(InputError, match=r"\[mortality\] year = 2019 selects nothing"):
        rates_and_notes(undated)
    dated = saved("age,2018,2019\n" + lines("{label},0.1,{f}", F), "asfr.csv")
    assert "selected nothing" in rates_and_notes(undated, {"file": dated, "year": 2019})[1]
    assert not rates_and_notes({"file": saved(WOMEN, "life_2019.csv"), "year": 2019})[1]


@pytest.mark.parametrize("sheet", [None, "2010"])
def test_a_year_that_no_sheet_has_is_an_error(workbook, sheet):
    with pytest.raises(InputError, match="nothing for 2019"):
        e0_of(workbook({"2010": MEN, "2015": WOMEN}), year=2019, sheet=sheet)


def test_a_column_of_ex_is_not_offered_as_survivors(saved):
    assert not fixes_for(saved("age,years left\n" + lines("{age},{ex}", WOMEN_5)))


def test_an_ex_of_another_table_is_noted(saved):
    (note,) = read_mortality(saved("age,lx,ex\n" + lines("{age},{lx},{m_ex}", PAIRS))).notes
    assert f"own is {MEN_5[0]['ex']:.2f}. Check" in note


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        (RATES + f"TFR,{TFR:.2f}\n", None),
        ("age,asfr per 1000\n" + lines("{label},{f}", F1000) + f"TFR,{1000 * TFR:.0f}\n", None),
        ("age,asfr per 1000\n" + lines("{label},{f}", F1000) + f"TFR,{TFR:.1f}\n", None),
        (RATES + "Total fertility rate,2.40\n", "own is 2.400. Some ages"),
        ("age,asfr,TFR\n" + lines(f"{{label}},{{f}},{TFR / 5:.3f}", F), "five years"),
    ],
    ids=["row", "per 1000", "rounded", "differs", "column"],
)
def test_the_rates_are_checked_against_the_files_own_tfr(saved, text, phrase):
    reading = read_fertility(saved(text))
    assert "the file's own TFR is" in reading.understood
    assert [phrase in note for note in reading.notes] == [True] * bool(phrase)


@pytest.mark.parametrize(("name", "whole"), [("percent", 100), ("pasfr", 1), ("share", 1)])
def test_shares_of_uneven_groups_take_the_tfr_beside_them(saved, name, whole):
    shares = {"15-19": 0.1, "20-29": 0.6, "30-44": 0.3}
    rows = "".join(f"{ages},{whole * share},3\n" for ages, share in shares.items())
    table = read_fertility(saved(f"age,{name},tfr\n{rows}"), Selection(column=name)).tables[None]
    assert table["asfr"] == pytest.approx([0.06, 0.18, 0.06])


def test_rates_that_add_up_like_shares_are_rates_if_the_file_says_so(saved):
    text = "age,asfr\n15-24,30\n25-34,60\n35-44,10\n"
    assert tfr_of(saved(text + "TFR,1.0\n")) == pytest.approx(1)
    assert tfr_of(saved(text.replace("asfr", "asfr per 1000"))) == pytest.approx(1)
    assert tfr_of(saved(text), per=1000) == pytest.approx(1)
    with pytest.raises(InputError, match="percentages"):
        tfr_of(saved(text))
