import contextlib
import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import optimiser

STUDY = """\
kind: redundancy
minimise: cost
at_least: {availability: 99.9 %}
components:
  - &first {stage: 007, component: no, cost: 1.250, mtbf: 1 y, mttr: 4}
  - {<<: *first, stage: NA}
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def written(text, name="study.yaml"):
        (tmp_path / name).write_text(text)
        return optimiser.load(name)

    return written


def test_scalars_stay_as_written_and_anchors_work(load):
    study = load(STUDY).inputs
    assert [(r.stage, r.component, r.cost) for r in study.components] == [
        ("007", "no", 1.25),
        ("NA", "no", 1.25),
    ]
    assert study.at_least == {"availability": 0.999}


def test_json_is_a_study_too(load, plant):
    assert load(json.dumps(plant, indent="\t"), "s.json").inputs == optimiser.load(plant).inputs


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            STUDY + "at_mots: {}",
            'line 7, key "at_mots": no such key is known. Did you mean "at_most"',
        ),
        (STUDY + "scenario: {}", 'Did you mean "scenarios"'),
        (STUDY + "minimise: weight", 'line 7: "minimise" is given twice, first on line 2'),
        (STUDY + "at_most: {cost: 14,000}", 'the comma before "000" splits a value'),
        (STUDY + "at_most:\n  cost: 14,000", "ambiguous"),
        (STUDY + "decimal: comma\nat_most: {cost: 14.000}", "ambiguous"),
        (STUDY + "decimal: comma", '"1.250" is ambiguous'),
        (STUDY + "decimal: dot", '"dot" is not "point" or "comma"'),
        (STUDY + "encoding: klingon", '"klingon" is not an encoding'),
        (STUDY + "mission_time:", "it has no value"),
        (STUDY + "stages: nowhere.csv", 'there is no file "nowhere.csv"'),
        (STUDY + "---\nkind: spares", "a second document"),
        (STUDY + "title: !!python/name:os.getcwd x", "has no meaning in a study"),
        (STUDY + "title: [a", "is not valid YAML"),
        (STUDY.replace("1 y", "1 km"), 'row 1 (line 5), column "mtbf": "1 km" is not a duration'),
        (STUDY.replace("redundancy", "redundency"), 'Did you mean "redundancy"'),
        (STUDY.replace("99.9 %", "99.9"), '"99.9" is not a share'),
        ("a,b\n1,2", "this is not a study"),
        ("", "this is not a study"),
        ("kind: " + "[" * 100_000, "deeper than the limit of 20"),
        (
            "a0: &a0 [x, x]\n"
            + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)),
            "aliases repeat more than the limit",
        ),
        ("a: &a [*a]", "refers to no anchor"),
    ],
    ids=lambda text: text[-30:],
)
def test_a_bad_study_is_refused_by_place_and_value(load, errors, text, expected):
    assert expected in errors(load, text)


def test_faults_of_keys_tables_and_what_ifs_come_together(load, errors):
    text = STUDY.replace("1 y", "soon") + "need: many\nsweep: {components.*.prize: [1]}"
    message = errors(load, text)
    assert all(word in message for word in ('"soon"', '"many"', '"prize"'))
    message = errors(load, STUDY + "need: many\nstages: nowhere.csv")
    assert len(message.split("\n")) == 2


def test_a_dataframe_is_a_table(plant, errors):
    frame = pd.DataFrame(plant["components"]).rename(columns={"mtbf": "MTBF (h)"})
    frame["max_units"] = [np.nan, pd.NA]
    expected = optimiser.load(plant).inputs
    assert optimiser.load({**plant, "components": frame}).inputs == expected
    assert optimiser.load({**plant, "components": frame.set_index("stage")}).inputs == expected
    assert optimiser.load({**plant, "components": frame.convert_dtypes()}).inputs == expected
    frame["cost"] = [1, np.nan]
    assert 'row 1, column "cost"' in errors(optimiser.load, {**plant, "components": frame})


def test_the_hash_is_of_the_inputs_not_of_their_spelling(plant):
    def digest(study):
        return optimiser.solve(study).provenance.sha256

    assert digest(plant) == digest({**plant, "at_least": {"availability": "99.9 %"}})
    assert digest(plant) != digest({**plant, "at_least": {"availability": 0.9991}})


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats() | st.integers() | st.text("1x.,*e %h-", max_size=6),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["cost", "from", "to", "steps", "file", "inputs", "need", "stage"]),
            inner,
            max_size=3,
        )
    ),
    max_leaves=6,
)
KEYS = [
    *("kind", "title", "minimise", "at_least", "at_most", "components", "stages", "baseline"),
    *("frontier", "structure", "need", "scenarios", "sweep", "uncertainty", "sensitivity"),
    *("decimal", "encoding"),
]


@settings(max_examples=500)
@given(key=st.sampled_from(KEYS), value=VALUES, as_change=st.booleans())
def test_no_value_ends_in_a_traceback(plant, key, value, as_change):
    with contextlib.suppress(optimiser.StudyError):
        study = optimiser.load(*((plant, {key: value}) if as_change else ({**plant, key: value},)))
        assert study.kind == "redundancy"


@settings(max_examples=300)
@given(text=st.text("kind: -[]{}&*a!|>'\"\\u,#%?\n\t1\x85", max_size=30))
def test_no_yaml_ends_in_a_traceback(load, errors, text):
    errors(load, text)


def test_a_study_of_millions_of_values_is_refused_before_it_is_parsed(tmp_path, errors):
    (tmp_path / "study.yaml").write_text("x: [" + "1," * 2_000_000 + "]")
    assert "Put its tables in CSV files" in errors(optimiser.load, tmp_path / "study.yaml")


def test_a_table_whose_only_row_is_bad_has_one_fault(examples, errors):
    crews = [{"crew": "own", "repair_time": "soon", "cost": 1}]
    message = errors(optimiser.load, examples / "seven-stations/study.yaml", {"crews": crews})
    assert '"soon"' in message
    assert "\n" not in message
