"""One population in the layouts of many publishers and programs, written from memory of them.

Each entry is (text, selection). Men, other years and other places differ, so a wrong choice shows.
"""
# ruff: noqa: E501

from tests.readers.made_up import ABRIDGED, MEN, SINGLE, fertility_rows, life_table, lines

WOMEN_1, MEN_1 = life_table(SINGLE), life_table(SINGLE, MEN)
WOMEN_5, MEN_5 = life_table(ABRIDGED), life_table(ABRIDGED, MEN)
BOTH_5, EARLIER_5 = life_table(ABRIDGED, 1.3), life_table(ABRIDGED, 2)
F, F1000, OTHER = fertility_rows(), fertility_rows(1000), fertility_rows(1.3)
F_SINGLE = [{"age": age, "f": row["f"]} for row in F for age in range(row["age"], row["last"] + 1)]
WPP_COLUMNS = (
    "SortOrder,LocID,Notes,ISO3_code,ISO2_code,SDMX_code,LocTypeID,LocTypeName,ParentID,Location,"
    "VarID,Variant,Time,MidPeriod,SexID,Sex,AgeGrp,AgeGrpStart,AgeGrpSpan,mx,qx,px,lx,dx,Lx,Sx,Tx,"
    "ex,ax\n"
)


def labelled(rows, first, middle, last):
    """The rows with other labels. A template may use {age}, {last} and {next}."""
    templates = [first, *[middle] * (len(rows) - 2), last]
    ends = [row["age"] + row["n"] for row in rows]
    return [
        row | {"label": template.format(age=row["age"], last=end - 1, next=end)}
        for row, template, end in zip(rows, templates, ends, strict=True)
    ]


def beside(women, men):
    return [
        w | {f"m_{key}": value for key, value in m.items()} for w, m in zip(women, men, strict=True)
    ]


def times(rows, factor, *keys):
    return [row | {key: row[key] * factor for key in keys} for row in rows]


def continental(text, thousands=" "):
    return text.replace(",", "\0").replace(".", ",").replace("\0", thousands)


def wpp_rows(place, year):
    text = ""
    for number, (sex, rows) in enumerate((("Male", MEN_5), ("Female", WOMEN_5), ("Total", BOTH_5))):
        rows = rows if (place, year) == ("Niger", 2019) else EARLIER_5
        text += lines(
            f"{len(place)},{len(place)},,{place[-3:].upper()},NA,562,4,Country/Area,914,{place},2,Medium,{year},"
            f"{year}.5,{number + 1},{sex},"
            "{label},{age},{span},{mx:.8f},{qx:.8f},{px:.8f},{lx:.3f},{dx:.3f},{Lx:.3f},0.9,"
            "{Tx:.3f},{ex:.4f},{ax:.4f}",
            [row | {"span": row["n"] or -1} for row in rows],
        )
    return text


def statcan_long():
    elements = {
        "Number of survivors at age x (lx)": "{lx:.0f}",
        "Number of deaths between age x and x+1 (dx)": "{dx:.0f}",
        "Death probability between age x and x+1 (qx)": "{qx:.5f}",
        "Margin of error of the death probability (m.e.(qx))": "0.00021",
        "Probability of survival between age x and x+1 (px)": "{px:.5f}",
        "Number of life years lived between age x and x+1 (Lx)": "{Lx:.0f}",
        "Cumulative number of life years lived beyond age x (Tx)": "{Tx:.0f}",
        "Life expectancy (in years) at age x (ex)": "{ex:.2f}",
        "Margin of error of the life expectancy (m.e.(ex))": "0.1",
    }
    return (
        '"REF_DATE","GEO","Age group","Sex","Element","UOM","UOM_ID","VECTOR","COORDINATE","VALUE","STATUS","DECIMALS"\n'
        + "".join(
            lines(
                f'"{period}","Canada","{{label}}","{sex}","{name}","Number","223","v{i}{{age}}",'
                f'"1.{{age}}.3.{i}","{value}","","5"',
                labelled(rows, "0 years", "{age} years", "{age} years and over"),
            )
            for period, women in (("2017/2019", MEN_1), ("2020/2022", WOMEN_1))
            for sex, rows in (("Males", MEN_1), ("Females", women))
            for i, (name, value) in enumerate(elements.items())
        )
    )


def who(header, template, first, middle, last):
    indicators = {
        "nMx - age-specific death rate between ages x and x+n": "mx",
        "nqx - probability of dying between ages x and x+n": "qx",
        "lx - number of people left alive at age x": "lx",
        "ndx - number of people dying between ages x and x+n": "dx",
        "nLx - person-years lived between ages x and x+n": "Lx",
        "Tx - person-years lived above age x": "Tx",
        "ex - expectation of life at age x": "ex",
    }
    rows = labelled(WOMEN_5, first, middle, last)
    return header + "".join(
        template.format(name=name, label=w["label"], w=w[key], m=m[key], b=b[key])
        for name, key in indicators.items()
        for w, m, b in zip(rows, MEN_5, BOTH_5, strict=True)
    )


EUROSTAT = {"DEATHRATE": "mx", "LIFEXP": "ex", "PROBDEATH": "qx", "PROBSURV": "px"}
EUROSTAT |= {"PYLIVED": "Lx", "SURVIVORS": "lx", "TOTPYLIVED": "Tx", "NUMBERDYING": "dx"}


def eurostat(header, template):
    women = labelled(WOMEN_1, "Y_LT1", "Y{age}", "Y_GE{age}")
    return header + "".join(
        sorted(
            template.format(
                name=name, sex=sex, label=label["label"], geo=geo, value=row[key], other=man[key]
            )
            for name, key in EUROSTAT.items()
            for sex, geo, rows in (("F", "SE", WOMEN_1), ("M", "SE", MEN_1), ("F", "AT", MEN_1))
            for label, row, man in zip(women, rows, MEN_1, strict=True)
        )
    )


def world_bank():
    return (
        '"Data Source","Health Nutrition and Population Statistics",\n\n"Last Updated Date","2024-06-28",\n\n'
        '"Country Name","Country Code","Indicator Name","Indicator Code","2018","2019",\n'
    ) + lines(
        '"Niger","NER","Age-specific fertility rate, ages {label} (births per 1,000 women)",'
        '"SP.DYN.{age}{last}","99.5","{f:.2f}",',
        F1000,
    )


def across(rows, template, separator=","):
    return separator.join(template.format(**row) for row in rows)


LIFE_TABLES = {
    "wpp": (
        WPP_COLUMNS + "".join(wpp_rows(p, y) for p in ("Niger", "Nigeria") for y in (2018, 2019)),
        {"year": 2019, "where": {"Location": "Niger"}},
    ),
    "wpp_sheet": (
        "United Nations\nPopulation Division\nFile MORT/07-3: Female abridged life table, 1950-2023\n"
        'Index,Variant,"Region, subregion, country or area *",Notes,Location code,Year,Age (x),Age interval (n),'
        '"Central death rate m(x,n)","Probability of dying q(x,n)","Probability of surviving p(x,n)",Number of survivors l(x),'
        '"Number of deaths d(x,n)","Number of person-years lived L(x,n)","Survival ratio S(x,n)",Person-years lived T(x),'
        'Expectation of life e(x),"Average number of years lived a(x,n)"\n'
        + lines(
            "{age}1,Estimates,Niger,,562,2019,{age},{n},{mx:.6f},{qx:.6f},{px:.6f},{lx:.0f},{dx:.0f},{Lx:.0f},0.9,{Tx:.0f},{ex:.2f},{ax:.2f}",
            WOMEN_5,
        ),
        {},
    ),
    "statcan_long": (statcan_long(), {"year": 2021}),
    "statcan_as_shown": (
        '"Life expectancy and other elements of the complete life table 1 2"\n"Frequency: Occasional"\n'
        '"Table: 13-10-0114-01"\n"Release date: 2023-11-27"\n"Geography: Canada"\n\n'
        '"Geography","Canada",\n"Sex","Females",\n"Element","Number of survivors at age x (lx)",\n'
        '"Age group","2019 to 2021","2020 to 2022"\n,"Number",\n'
        + lines(
            '"{label}","{m_lx:,.0f}","{lx:,.0f}"',
            beside(labelled(WOMEN_1, "0 years", "{age} years", "{age} years and over"), MEN_1),
        )
        + '\nFootnotes:\n1,"Life expectancy is calculated over three years."\n2,"Sources: Vital statistics, births and deaths."\n\n'
        '"How to cite: Statistics Canada. Table 13-10-0114-01"\n"https://www150.statcan.gc.ca/t1/tbl1"\n',
        {"year": 2022},
    ),
    "abs": (
        'Australian Bureau of Statistics,,,,,,,,\n"Life Tables, 2020-2022",,,,,,,,\n'
        "Released at 11.30am (Canberra time) 8 November 2023,,,,,,,,\n"
        ",Males,,,,Females,,,\nAge,lx,qx,Lx,ex,lx,qx,Lx,ex\n,no.,rate,no.,years,no.,rate,no.,years\n"
        + lines(
            '{age},"{m_lx:,.0f}",{m_qx:.5f},"{m_Lx:,.0f}",{m_ex:.1f},"{lx:,.0f}",{qx:.5f},"{Lx:,.0f}",{ex:.1f}',
            beside(WOMEN_1, MEN_1),
        )
        + ",,,,,,,,\n© Commonwealth of Australia 2023,,,,,,,,\n",
        {},
    ),
    "insee": (
        "Tableau 68 - Table de mortalité des années 2019 - 2021;;;;;;\nSurvivants S(x) à l'âge x;;;;;;\n"
        "Quotient de mortalité Q(x, x+1) pour 100 000 survivants à l'âge x;;;;;;\n"
        "Âge x;Sexe masculin;;;Sexe féminin;;\n;S(x);Q(x, x+1);E(x);S(x);Q(x, x+1);E(x)\n"
        + continental(
            lines(
                "{age};{m_lx:,.0f};{m_qx:,.0f};{m_ex:.2f};{lx:,.0f};{qx:,.0f};{ex:.2f}",
                times(beside(WOMEN_1, MEN_1), 1e5, "qx", "m_qx"),
            )
        )
        + "Champ : France métropolitaine;;;;;;\nSource : Insee, statistiques de l'état civil;;;;;;\n",
        {},
    ),
    "insee_ages_across": (
        "Quotients de mortalité pour 100 000 survivants - Femmes\nAnnée;"
        + across(WOMEN_1, "{age} ans", ";")
        + "\n"
        + "2018;"
        + across(times(MEN_1, 1e5, "qx"), "{qx:.0f}", ";")
        + "\n2019 (p);"
        + across(times(WOMEN_1, 1e5, "qx"), "{qx:.0f}", ";")
        + "\n",
        {"year": 2019},
    ),
    "nchs": (
        '"Table 3. Life table for females: United States, 2019",,,,,,\n'
        ",Probability of dying between ages x and x + 1,Number surviving to age x,Number dying between ages x and x + 1,"
        "Person-years lived between ages x and x + 1,Total number of person-years lived above age x,Expectation of life at age x\n"
        "Age (years),qx,lx,dx,Lx,Tx,ex\n"
        + lines(
            '{label},{qx:.6f},"{lx:,.0f}","{dx:,.0f}","{Lx:,.0f}","{Tx:,.0f}",{ex:.1f}',
            labelled(WOMEN_1, "0\u20131", "{age}\u2013{next}", "{age} and over"),
        )
        + '"SOURCE: NCHS, National Vital Statistics System, Mortality.",,,,,,\n',
        {},
    ),
    "nchs_dot_leaders": (
        "Age\tqx\tlx\n"
        + lines(
            "{label}\t{qx:.6f}\t{lx:,.0f}",
            labelled(WOMEN_5, "0-1 . . . . . .", "{age}-{next}........", "{age} and over . . ."),
        ),
        {},
    ),
    "cdc_wonder": (
        '"Notes"\t"Five-Year Age Groups"\t"Five-Year Age Groups Code"\t"Gender"\t"Gender Code"\tDeaths\tPopulation\tCrude Rate\n'
        + "".join(
            lines(
                f'\t"{{label}}"\t"{{age}}"\t"{sex}"\t"{sex[0]}"\t{{dx:.0f}}\t{{Lx:.0f}}\t{{mx:.1f}}',
                times(labelled(rows, "< 1 year", "{age}-{last} years", "{age}+ years"), 1e5, "mx"),
            )
            for sex, rows in (("Female", WOMEN_5), ("Male", MEN_5))
        )
        + '\t"Not Stated"\t"NS"\t"Female"\t"F"\t41\tNot Applicable\tNot Applicable\n"Total"\t\t\t\t\t200041\t15000000\t1333.6\n"---"\n"Dataset: Underlying Cause of Death, 1999-2020"\n"Query Parameters:"\n"Group By: Five-Year Age Groups; Gender"\n"---"\nCaveats:\n"1. Death rates are flagged as Unreliable when the rate is calculated with a numerator of 20 or less."\n',
        {},
    ),
    "ssa_period": (
        "Period Life Table, 2020\nExact age\tMale\t\t\tFemale\t\t\n"
        "\tDeath probability a\tNumber of lives b\tLife expectancy\tDeath probability a\tNumber of lives b\tLife expectancy\n"
        + lines(
            "{age}\t{m_qx:.6f}\t{m_lx:,.0f}\t{m_ex:.2f}\t{qx:.6f}\t{lx:,.0f}\t{ex:.2f}",
            beside(WOMEN_1, MEN_1),
        )
        + "a Probability of dying within one year.\nb Number of survivors out of 100,000 born alive.\n",
        {},
    ),
    "ssa_actuarial": (
        "United States life table functions and actuarial functions at 2.3 percent interest\nFemales\n,,,,,,,o,,,,,..,..(12)\n"
        "Year,x,q(x),l(x),d(x),L(x),T(x),e(x),D(x),M(x),A(x),N(x),a(x),12a(x)\n"
        + lines(
            "2019,{age},{qx:.6f},{lx:.0f},{dx:.0f},{Lx:.0f},{Tx:.0f},{ex:.2f},{D:.0f},{M:.0f},0.2{age},{Tx:.0f},{a:.4f},{dx:.2f}",
            [
                r
                | {
                    "D": r["lx"] * 0.977 ** r["age"],
                    "M": r["lx"] * 0.2 * 0.985 ** r["age"],
                    "a": r["ex"] ** 0.8,
                }
                for r in WOMEN_1
            ],
        ),
        {},
    ),
    "ssa_ages_across": (
        "Probability of death for females\nYear,"
        + across(WOMEN_1, "{age}")
        + "\n2018,"
        + across(MEN_1, "{qx:.6f}")
        + "\n2019,"
        + across(WOMEN_1, "{qx:.6f}")
        + "\n",
        {"year": 2019},
    ),
    "who_crosstab": (
        who(
            '"","","2019","2019","2019","2015","2015","2015"\n"Indicator","Age Group"," Both sexes"," Male"," Female"," Both sexes"," Male"," Female"\n',
            '"{name}","{label}","{b:.6f}","{m:.6f}","{w:.6f}","{m:.6f}","{m:.6f}","{b:.6f}"\n',
            "&lt;1 year",
            "{age}-{last}  years",
            "{age}+ years",
        ),
        {"year": 2019},
    ),
    "who_long": (
        who(
            "Indicator,Location,Period type,Period,Dim1 type,Dim1,Dim1ValueCode,Dim2 type,Dim2,Dim2ValueCode,FactValueNumeric,FactValueNumericLow,Value,DateModified\n",
            "{name},Niger,Year,2019,Sex,Male,MLE,Age Group,{label},AGE{label},{m:.7g},,{m:.2f},2020-12-06T23:00:00.000Z\n"
            "{name},Niger,Year,2019,Sex,Female,FMLE,Age Group,{label},AGE{label},{w:.7g},,{w:.2f},2020-12-06T23:00:00.000Z\n",
            "<1 year",
            "{age}-{last} years",
            "{age}+ years",
        ),
        {},
    ),
    "eurostat_tsv": (
        eurostat(
            "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2018 \t2019 \t2020 \n",
            "A,{name},{sex},{label},{geo}\t{other:.5f} \t{value:.5f} ep\t{other:.5f} \n",
        ),
        {"year": 2019, "where": {"geo": "SE"}},
    ),
    "eurostat_sdmx": (
        eurostat(
            "DATAFLOW,LAST UPDATE,freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n",
            "ESTAT:DEMO_MLIFETABLE(1.0),14/03/24 23:00:00,A,{name},{sex},{label},{geo},2019,{value:.5f},\n",
        ),
        {"where": {"geo": "SE"}},
    ),
    "ine": (
        "Sexo;Edad;Funciones;Periodo;Total\n"
        + "".join(
            continental(
                lines(
                    f"{sex};{{label}};{name};2019;{{{key}:,.6f}}",
                    times(
                        labelled(rows, "0 años", "{age} años", "{age} y más años"), 1000, "mx", "qx"
                    ),
                ),
                ".",
            )
            for sex, rows in (("Hombres", MEN_1), ("Mujeres", WOMEN_1))
            for name, key in (
                ("Tasa de mortalidad", "mx"),
                ("Promedio de años vividos el último año de vida", "ax"),
                ("Riesgo de muerte", "qx"),
                ("Supervivientes", "lx"),
                ("Defunciones teóricas", "dx"),
                ("Población estacionaria", "Lx"),
                ("Esperanza de vida", "ex"),
            )
        ),
        {},
    ),
    "ihme": (
        "location_id,location_name,sex_id,sex_name,age_group_id,age_group_name,year_id,measure_name,val,upper,lower\n"
        + "".join(
            lines(
                f"213,Niger,{code},{sex},{{n}},{{label}},{year},Probability of death,{{qx:.8f}},0.9,0.001",
                labelled(rows, "<1 year", "{age} to {last}", "{age} plus"),
            )
            for code, sex, year, rows in (
                (1, "male", 2019, MEN_5),
                (2, "female", 2019, WOMEN_5),
                (2, "female", 2018, MEN_5),
            )
        ),
        {"year": 2019},
    ),
    "human_life_table_database": (
        "Country,Region,Year1,Year2,TypeLT,Sex,Age,AgeInt,m(x),q(x),l(x),d(x),L(x),T(x),e(x),e(x)Orig\n"
        + "".join(
            lines(
                f"NER,0,2019,2019,4,{sex},{{age}},{{n}},{{mx:.5f}},{{qx:.5f}},{{lx:.0f}},{{dx:.0f}},{{Lx:.0f}},{{Tx:.0f}},{{ex:.2f}},{{ex:.1f}}",
                rows,
            )
            for sex, rows in ((1, MEN_5), (2, WOMEN_5))
        ),
        {"where": {"Sex": 2}},
    ),
    "sexes_in_blocks": (
        "Life tables 2019\nMales\nAge,qx,lx\n"
        + lines("{label},{qx:.6f},{lx:.0f}", MEN_5)
        + "\nFemales\nAge,qx,lx\n"
        + lines("{label},{qx:.6f},{lx:.0f}", WOMEN_5),
        {},
    ),
    "sex_in_merged_cells": (
        "Sex,Age,lx\nMale"
        + lines(",{label},{lx:.0f}", MEN_1)
        + "Female"
        + lines(",{label},{lx:.0f}", WOMEN_1),
        {},
    ),
    "year_in_merged_cells": (
        "Year,Age,lx\n2018"
        + lines(",{label},{lx:.0f}", MEN_1)
        + "2019"
        + lines(",{label},{lx:.0f}", WOMEN_1),
        {"year": 2019},
    ),
    "r_write_csv": (
        '"","x","nmx","nqx","lx","nLx"\n'
        + lines(
            '"{row}",{age},{mx},{qx},{lx},{Lx}', [r | {"row": i} for i, r in enumerate(WOMEN_5, 1)]
        ),
        {},
    ),
    "r_ages_as_row_names": ('"","lx"\n' + lines('"{age}",{lx}', WOMEN_1), {}),
    "r_named_vector": ('"","x"\n' + lines('"{age}",{lx}', WOMEN_1), {"column": "x"}),
    "r_write_table": (
        '"age" "qx"\n'
        + lines('"{row}" {age} {qx}', [r | {"row": i} for i, r in enumerate(WOMEN_1, 1)]),
        {},
    ),
    "r_hmdhfdplus": (
        '"Year","Age","mx","qx","ax","lx","Lx","OpenInterval"\n'
        + lines("2019,{age},{mx},{qx},{ax},{lx},{Lx},FALSE", WOMEN_1),
        {},
    ),
    "r_wpp_package": (
        "country_code\tname\tage\t2010-2015\t2015-2020\n"
        + lines("562\tNiger\t{age}\t{m_mx:.6f}\t{mx:.6f}", beside(WOMEN_5, MEN_5)),
        {"year": 2015, "column": "mx"},
    ),
    "pandas_index": (
        ",age,lx\n"
        + lines("{row},{age:.1f},{lx:.6e}", [r | {"row": i} for i, r in enumerate(WOMEN_5)]),
        {},
    ),
    "pandas_two_levels": (
        ",qx,qx\nsex,male,female\nage,,\n" + lines("{age},{m_qx},{qx}", beside(WOMEN_1, MEN_1)),
        {},
    ),
    "stata_lower_case": (
        "age,qx,lx,v4\n" + lines("{age},{qx:.7f},{lx:.0f},{Lx:.0f}", WOMEN_5).replace(",0.", ",."),
        {},
    ),
    "markdown": ("| age | lx |\n|---|---:|\n" + lines("| {age} | {lx:.0f} |", WOMEN_1), {}),
    "upper_case": ("AGE,LX,LX\n" + lines("{label},{lx:.0f},{Lx:.0f}", WOMEN_5), {}),
    "numbered_columns": (
        "Age,nqx,lx,nLx\n(1),(2),(3),(4)\n" + lines("{label},{qx:.6f},{lx:.0f},{Lx:.0f}", WOMEN_5),
        {},
    ),
    "thousand_qx": ("x,1000qx\n" + lines("{age},{qx:.3f}", times(WOMEN_1, 1000, "qx")), {}),
    "percent_qx": ("age,qx (%)\n" + lines("{age},{qx:.4f}", times(WOMEN_1, 100, "qx")), {}),
    "sex_suffixes": ("age,qx_m,qx_f\n" + lines("{age},{m_qx},{qx}", beside(WOMEN_1, MEN_1)), {}),
    "sex_run_in": ("age,mxM,mxF\n" + lines("{age},{m_mx},{mx}", beside(WOMEN_1, MEN_1)), {}),
    "sexes_with_own_ages": (
        "Males,,,,Females,,\nage,qx,lx,,age,qx,lx\n"
        + lines("{age},{m_qx},{m_lx},,{age},{qx},{lx}", beside(WOMEN_1, MEN_1)),
        {},
    ),
    "counts_by_sex": (
        "age,male_deaths,female_deaths,male_population,female_population\n"
        + lines("{label},{m_dx:.1f},{dx:.1f},{m_Lx:.0f},{Lx:.0f}", beside(WOMEN_5, MEN_5)),
        {},
    ),
    "age_from_and_to": (
        "age_from,age_to,mx\n"
        + lines(
            "{age},{to},{mx}",
            [r | {"to": r["age"] + r["n"] - 1 if r["n"] else ""} for r in WOMEN_5],
        ),
        {},
    ),
    "measures_down": (
        "age,"
        + across(WOMEN_1, "{age}")
        + "\nqx,"
        + across(WOMEN_1, "{qx}")
        + "\nlx,"
        + across(WOMEN_1, "{lx}")
        + "\n",
        {},
    ),
    "separator_line": ("sep=;\nage;lx\n" + continental(lines("{age};{lx:,.0f}", WOMEN_1), "."), {}),
    "oldest_first": ("age,qx\n" + lines("{label},{qx}", WOMEN_1[::-1]), {}),
}

FERTILITY = {
    "world_bank": (world_bank(), {"year": 2019}),
    "statcan": (
        "REF_DATE,GEO,Characteristics,UOM,VECTOR,VALUE\n"
        + lines(
            '2019,"Canada, place of residence of mother","Age-specific fertility rate, females {age} to {last} years",Rate,v{age},{f:.1f}',
            F1000,
        )
        + '2019,"Canada, place of residence of mother","Total fertility rate per 1,000 females",Rate,v2,1898.5\n'
        '2019,"Canada, place of residence of mother","Crude birth rate per 1,000 population",Rate,v1,9.9\n',
        {},
    ),
    "abs": (
        "DATAFLOW,MEASURE: Measure,AGE: Age,REGION: Region,TIME_PERIOD: Time Period,OBS_VALUE\n"
        + "".join(
            lines(
                f"ABS:FERTILITY(1.0.0),12: Fertility rate,A{{age}}{{last}}: {{age}} - {{last}},AUS: Australia,{year},{{f:.1f}}",
                rows,
            )
            for year, rows in ((2019, F1000), (2018, fertility_rows(1200)))
        ),
        {"year": 2019},
    ),
    "insee": (
        "Taux de fécondité par âge de la mère pour 10 000 femmes\nÂge de la mère;2018;2019 (p)\n"
        + lines("{age} ans;500;{f:,.0f}", times(F_SINGLE, 1e4, "f")).replace(",", " "),
        {"year": 2019},
    ),
    "insee_per_100": (
        "Taux de fécondité par groupe d'âges\nNombre de naissances pour 100 femmes\nAnnée;"
        + across(F, "{label} ans", ";")
        + "\n2019;"
        + continental(across(fertility_rows(100), "{f:.2f}", ";"))
        + "\n",
        {},
    ),
    "nchs": (
        "Year,Age Group,Birth Rate\n"
        + lines("2019,{label} Years,{f:.1f}", F1000)
        + "2019,15-17 Years,9.0\n2019,18-19 Years,40.0\n",
        {},
    ),
    "nchs_ages_across": (
        '"Table 2. Birth rates, by age of mother"\n"[Rates are births per 1,000 women]"\nYear,Total fertility rate,'
        + across(F, "{label}")
        + '\n2019,"1,898.5",'
        + across(F1000, "{f:.1f}")
        + '\n2018,"2,468.0",'
        + across(fertility_rows(1300), "{f:.1f}")
        + "\n",
        {"year": 2019},
    ),
    "ons_ages_across": (
        "Age-specific fertility rates\nYear,All ages,Under 20,"
        + across(F[1:-1], "{age} to {last}")
        + ",45 and over\n2019,57.5,"
        + across(F1000, "{f:.1f}")
        + "\n",
        {},
    ),
    "hfc": (
        "Country,Region,Urban,Origin,Year1,Year2,Age,AgeInt,AgeDef,Vitality,ASFR,CPFR,Collection,SourceType,RefCode,Note,Split\n"
        + "".join(
            lines(
                f"NER, 0, 0, 0, {year}, {year}, {{age}}, 5, ACY, 1, {{f:.5f}}, 0.{{age}}, STAT, vital, NER_01, ., 0",
                rows,
            )
            for year, rows in ((2018, OTHER), (2019, F))
        ),
        {"year": 2019},
    ),
    "hfd_by_order": (
        "Niger, Period fertility rates by birth order\nLast modified: 27/06/2022\nYear Age ASFR ASFR1 ASFR2 ASFR5p\n"
        + lines("2019  {age}  {f:.5f}  0.001  0.002  0.003", F_SINGLE),
        {},
    ),
    "dhs": (
        "Country Name,Survey Name,Indicator,Value\n"
        + lines("Niger,2012 DHS,Age specific fertility rate: {label},{f:.1f}", F1000)
        + "Niger,2012 DHS,Total fertility rate 15-49,1.9\nNiger,2012 DHS,General fertility rate,60\n",
        {},
    ),
    "dhs_report": (
        "Age group,Urban,Rural,Total\n"
        + lines("{label},20,30,{f:.1f}", F1000)
        + "TFR (15-49),0.7,1.0,1.9\nGFR,50,70,60\nCBR,11.0,14.1,12.5\n",
        {"column": "Total"},
    ),
    "wide_names": (
        "country,year,"
        + across(F, "asfr_{age}_{last}")
        + ",tfr\nNiger,2019,"
        + across(F, "{f}")
        + ",1.9\n",
        {},
    ),
    "un_data": (
        '"Country or Area","Year","Area","Age","Record Type","Source Year","Value","Value Footnotes"\n'
        + lines(
            '"Niger","2019","Total","{age} - {last}","Data tabulated by year of occurrence","2021","{f:.1f}",""',
            F1000,
        )
        + '\n"footnoteSeqID","Footnote"\n"1","Data refer to the de jure population."\n',
        {},
    ),
    "counts": (
        "Age of mother,Live births,Female population\n"
        + lines('{label},"{f:,.0f}","1,000,000"', fertility_rows(1e6))
        + 'Not stated,12,\nTotal,"379,712","7,000,000"\n',
        {},
    ),
    "births_and_women": (
        "age,births,women\n" + lines("{age},{f:.0f},100000", fertility_rows(1e5)),
        {},
    ),
    "midpoints": ("age,asfr\n" + lines("{mid},{f}", [r | {"mid": r["age"] + 2.5} for r in F]), {}),
    "r_cut": (
        '"","agegr","asfr"\n'
        + lines('"{age}","[{age},{next})",{f}', [r | {"next": r["last"] + 1} for r in F]),
        {},
    ),
    "with_total_row": ("Age,ASFR\n" + lines("{label},{f}", F) + "15-49,0.054\nTFR,1.8985\n", {}),
}
