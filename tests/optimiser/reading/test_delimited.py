import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimiser
from optimiser.reading import delimited, sources

HEADER = "stage,component,cost,mtbf,mttr\n"
CLEAN = HEADER + "router,A,1250.5,43800,4\nUPS,B,30,8760,0.5\n"
EXPECTED = [("router", "A", 1250.5, 43800, 4), ("UPS", "B", 30, 8760, 0.5)]
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def rows(study):
    return [(r.stage, r.component, r.cost, r.mtbf, r.mttr) for r in study.inputs.components]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", ",,\n"),
        EUROPEAN,
        "sep=;\n" + EUROPEAN,
        EUROPEAN.replace("1250", "1 250").replace("43800", "43\xa0800"),
        EUROPEAN.replace("1250", "1.250").replace("43800", "43.800"),
        CLEAN.replace("1250.5", '"1,250.5"').replace("43800", '"43,800"'),
        CLEAN.replace("1250.5", '"$1,250.50"').replace("30,8", "$30,8"),
        EUROPEAN.replace("1250,5", "1 250,50р.").replace("B;30", "B;30р."),
        EUROPEAN.replace("1250,5", "R$ 1.250,50"),
        EUROPEAN.replace("1250,5", "1 250,50 kr"),
        CLEAN.replace(",4\n", ",04:00:00\n").replace(",0.5", ",0:30"),
        CLEAN.replace("router", "\u200brouter\xa0"),
        "Parts, by cost; 2025\n\n" + EUROPEAN.replace("\n", "\n;;;;\n"),
        CLEAN.replace(HEADER, " Stage ,COMPONENT,Cost (EUR),MTBF [h],mttr_hours\n"),
        'Stage,Component,Cost,"MTBF,\ny",MTTR (min)\nrouter,A,1250.5,5,4 h\nUPS,B,30,1,30\n',
    ],
)
def test_a_file_as_people_save_it_reads_like_the_clean_one(components, content):
    study = components(content)
    assert rows(study) == EXPECTED
    assert not study.warnings


@pytest.mark.parametrize(
    ("name", "code_page"),
    [("Маршрутизатор", "cp1251"), ("ИБП 2", "cp1251"), ("Größe", "cp1252"), ("câblé", "cp1252")],
)
def test_a_code_page_is_judged_from_its_letters_and_named(components, name, code_page):
    study = components(CLEAN.replace("router", name).encode(code_page))
    assert rows(study)[0][0] == name
    assert code_page[2:] in study.warnings[0]


def test_the_encoding_key_settles_the_code_page(components):
    study = components(CLEAN.replace("router", "узел").encode("koi8-r"), encoding="koi8-r")
    assert (rows(study)[0][0], study.warnings) == ("узел", ())


@pytest.mark.parametrize(
    ("cell", "delimiter", "point", "comma"),
    [('"1,250"', ",", 1250, 1.25), ("1,250", ";", 1250, 1.25), ("1.250", ";", 1.25, 1250)],
)
def test_an_ambiguous_number_names_the_key_that_settles_it(
    components, errors, cell, delimiter, point, comma
):
    content = (HEADER + "router,A,?,43800,4\n").replace(",", delimiter).replace("?", cell)
    message = errors(components, content)
    assert 'row 2, column "cost"' in message
    assert "ambiguous" in message
    assert "decimal: comma" in message
    assert rows(components(content, decimal="point"))[0][2] == point
    assert rows(components(content, decimal="comma"))[0][2] == comma


@pytest.mark.parametrize(
    ("cost", "other"), [("1.250", "1.1"), ("1.250", "31.03.2025"), ("1,250", "10.0.0.1")]
)
def test_item_numbers_and_dates_do_not_settle_the_decimal_mark(components, errors, cost, other):
    content = f"stage;component;cost;mtbf;mttr;item\na;A;{cost};900;4;{other}\n"
    assert "ambiguous" in errors(components, content)


def test_a_table_that_belies_the_stated_decimal_mark_is_refused(components, errors):
    content = HEADER + "a,A,1.125,900,4.5\n"
    assert '"4.5" has a decimal point' in errors(components, content, decimal="comma")


def test_likely_slips_are_named_in_warnings(components):
    content = "stage,component,cost,availability (%)\nRouter,A,1,0.99\nrouter,B,1,0.9\n"
    percent, twins = components(content).warnings
    assert "0.99 is read as 0.99 %" in percent
    assert '"Router" and "router" differ only in case' in twins


def test_names_stay_names(components):
    names = ["NA", "no", "007", "7", "1e3", "null", "=1+1", "1,250"]
    content = HEADER + "".join(f'"{name}",A,1,1000,1\n' for name in names)
    assert [row[0] for row in rows(components(content, decimal="point"))] == names


def test_all_bad_cells_are_reported_with_their_spreadsheet_rows(components, errors):
    content = "Title\n\nStage,Component,Cost,MTBF,MTTR\na,A,,50 000 km,4\n\nb,B,-3,100,x\n"
    lines = [line.partition("parts.csv, ")[2] for line in errors(components, content).split("\n")]
    assert sorted(lines) == [
        'row 4, column "Cost": a value is needed here.',
        'row 4, column "MTBF": "50 000 km" is not a duration. Write it like "50000 h" or "5.7 y".',
        'row 6, column "Cost": -3 must not be negative.',
        'row 6, column "MTTR": "x" is not a duration. Write it like "50000 h" or "5.7 y".',
    ]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (CLEAN.replace("mtbf", "mtfb"), 'Did you mean "mtbf"?'),
        (CLEAN.replace("cost", "price"), 'the column "cost" is missing'),
        (CLEAN.replace("mttr", "MTBF (y)"), "is this column already"),
        (CLEAN.replace("mtbf", "mtbf (km)"), '"km" is not a unit of a duration'),
        (CLEAN.replace("0.5", "0,5"), 'row 3: "5" lies past the last column'),
        (HEADER[:-1] + ",note\na,A,1,250,900,4,\nb,B,3,900,4,", "row 2: it has more cells"),
        (CLEAN.replace("mttr", "mttr (min)").replace(",0.5", ",4:30"), '"4:30" is not'),
        (CLEAN.replace("router", '"router'), "quotes come in pairs"),
        (CLEAN.replace("1250.5", "$5").replace("B,30", "B,€30"), "mixes $ and €"),
        ("", "the table is empty"),
        (CLEAN.replace("router", "Größe").encode() + b"\xe9", "line 4: this is not utf-8"),
        (bytes(range(256)), "not"),
    ],
)
def test_a_table_that_would_be_misread_is_refused(components, errors, content, expected):
    assert expected in errors(components, content)


def test_a_further_column_counts_only_when_the_goal_names_it(components, errors):
    content = "stage,component,cost,mtbf,mttr,Weight (kg),Vendor\nrouter,A,1,1000,1,2.5 kg,x\n"
    assert '"Weight (kg)", "Vendor" are not used' in components(content).warnings[0]
    study = components(content, at_most={"weight": 9})
    assert study.inputs.components[0].resources == {"weight": 2.5}
    assert 'the column "Vendor" is not used' in study.warnings[0]
    assert "row 3" in errors(components, content + "UPS,B,1,9,1,,y", at_most={"weight": 9})


def test_headers_of_the_planners_own_are_mapped(plant, tmp_path, errors):
    (tmp_path / "own.csv").write_text(CLEAN.replace("cost", "Цена").replace("mttr", "Repair (h)"))
    table = {"file": tmp_path / "own.csv", "columns": {"cost": "цена", "mttr": "Repair"}}
    assert rows(optimiser.load({**plant, "components": table})) == EXPECTED
    table["columns"]["cost"] = "Price"
    assert 'no column is "Price"' in errors(optimiser.load, {**plant, "components": table})


def test_oversized_tables_are_refused(components, errors, monkeypatch, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate((sources.MOST_TABLE_MEGABYTES + 1) * 10**6)
    assert "over the limit of 200 MB" in errors(components, None, "huge.csv")
    monkeypatch.setattr(delimited, "MOST_CELLS", 10)
    assert "over the limit of 10 cells" in errors(components, CLEAN)


PIECES = st.sampled_from(
    [*',;\t"\n\r .-()%e/', "1", "250", "stage", "cost", "mtbf", "h", "nan", "1e999", "\0", "я"]
)


@settings(max_examples=300)
@given(
    start=st.sampled_from(["", HEADER, HEADER + "a,b,", "sep="]),
    text=st.lists(PIECES | st.text(max_size=3), max_size=25).map("".join),
    encoding=st.sampled_from(["utf-8", "utf-16", "cp1251"]),
)
def test_no_text_ends_in_a_traceback(tmp_path_factory, start, text, encoding):
    file = tmp_path_factory.getbasetemp() / "any.csv"
    file.write_bytes((start + text).encode(encoding, "replace"))
    with contextlib.suppress(optimiser.StudyError):
        study = optimiser.load({"kind": "redundancy", "minimise": "cost", "components": file})
        assert all(row.cost >= 0 for row in study.inputs.components)


@pytest.mark.parametrize(
    ("key", "header", "hours", "warns"),
    [
        ("mttr", "Lead time days", 96, False),
        ("mttr", "Repair_in_weeks", 672, False),
        ("mttr", "Восстановление, сут", 96, False),
        ("mttr (d)", "Dauer (Tage)", 96, False),
        ("mttr", "Dauer Tage", 4, True),
        ("mttr", "Plan D", 4, True),
    ],
)
def test_a_mapped_header_never_loses_its_unit_in_silence(
    plant, tmp_path, key, header, hours, warns
):
    (tmp_path / "own.csv").write_text(CLEAN.replace("mttr", f'"{header}"'), encoding="utf-8")
    table = {"file": tmp_path / "own.csv", "columns": {key: header}}
    study = optimiser.load({**plant, "components": table})
    assert (rows(study)[0][4], bool(study.warnings)) == (hours, warns)
