import json
from pathlib import Path

import jsonschema
import pytest
from ruamel.yaml import YAML

import optimiser
from problems.kinds import KINDS, starter_folder


@pytest.fixture
def study(plant, tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(plant))
    return "s.json"


def test_json_is_all_that_standard_output_holds(command, study):
    status, out, err = command("run", study, "--json", "--top", 2, "--report", "out/r.json")
    document = json.loads(out)
    assert (status, document["status"], document["format"]) == (0, "optimal", 1)
    assert [v["measures"]["cost"] for v in document["variants"]] == [260, 290]
    assert json.loads(Path("out/r.json").read_text()) == document
    assert "Wrote out/r.json" in err


def test_set_changes_the_study(command, study):
    changes = "--set", "components.router.cost=x2", "--set", "at_least={availability: 97 %}"
    document = json.loads(command("run", study, "--json", *changes)[1])
    assert document["variants"][0]["measures"]["cost"] == 230


def test_an_infeasible_study_exits_3_and_says_what_could_be_met(command, study):
    status, out, _ = command("run", study, "--set", "at_most.cost=200")
    assert status == 3
    assert "260" in out


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["--set", "components.*.cost=free"], 'change to "components.*.cost": "free" is not a'),
        (["--set", "components.routre.cost=1"], 'Did you mean "router"'),
        (["--set", "cost"], "is not like KEY=VALUE"),
        (["--solver", "simplex"], '"simplex" does not solve'),
        (["--top", "0"], '"0" is not a whole number from 1'),
        (["--time-limit", "nan"], "is not a positive time"),
        (["--report", "r.pdf"], "must end in one of"),
        (["--report", "s.json"], "one of the study's own files"),
        (["--set", "title=\x1b[2J", "--set", "need=\x1b[2J"], r'"\x1b[2J" is not'),
    ],
)
def test_bad_input_exits_2_and_harms_no_report(command, study, arguments, expected):
    Path("r.html").write_text("earlier")
    status, out, err = command("run", study, "--report", "r.html", *arguments)
    assert (status, out, Path("r.html").read_text()) == (2, "", "earlier")
    assert expected in err
    assert "Traceback" not in err


def test_our_own_fault_exits_1_and_harms_no_report(command, study, monkeypatch):
    def fail(path, content):
        path.write_text("half")
        raise RuntimeError

    Path("r.md").write_text("earlier")
    monkeypatch.setattr(Path, "write_bytes", fail)
    assert command("run", study, "--report", "r.md")[0] == 1
    assert Path("r.md").read_text() == "earlier"
    assert sorted(path.name for path in Path().iterdir()) == ["r.md", "s.json"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_starter_runs_as_written_and_a_workbook_holds_the_same(command, kind):
    assert command("new", kind, "plain")[0] == command("new", kind, "book", "--workbook")[0] == 0
    assert not list(Path("book").glob("*.csv"))
    assert command("check", "book/study.yaml")[0] == 0
    plain, book = (optimiser.solve(f"{folder}/study.yaml") for folder in ("plain", "book"))
    assert plain.status in ("optimal", "feasible", "evaluated")
    assert (plain.headline, plain.provenance.sha256) == (book.headline, book.provenance.sha256)


def test_new_never_overwrites(command):
    Path("components.csv").write_text("mine")
    assert command("new", "redundancy")[0] == 2
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [
        ("components.csv", "mine")
    ]


def test_compare_runs_every_solver(command, plant, study):
    frame = optimiser.compare(plant)
    assert list(frame.solver) == ["auto", "dp", "highs", "ga", "descent"]
    assert list(frame.value) == [260] * 5
    assert "descent" in command("compare", study)[1]


@pytest.mark.parametrize("name", ["model.lp", "model.mps"])
def test_an_exported_model_has_the_same_optimum(command, study, name):
    import highspy

    assert command("export", study, name)[0] == 0
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(name)
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(260)


def test_the_schema_accepts_shipped_studies_and_refuses_slips(command, examples, plant):
    schema = json.loads(command("schema")[1])
    jsonschema.Draft202012Validator.check_schema(schema)
    validator = jsonschema.Draft202012Validator(schema)
    for folder in (*map(starter_folder, KINDS), *(p.parent for p in examples.glob("*/study.yaml"))):
        validator.validate(YAML(typ="safe").load(folder / "study.yaml"))
    validator.validate(plant)
    for slip in ({"at_mots": {}}, {"kind": "spare"}, {"components": 3}, {"sites": 2}):
        assert not validator.is_valid({**plant, **slip})


def test_only_what_is_needed_is_imported(modules_loaded, examples):
    assert not {"numpy", "pydantic"} & modules_loaded("--help")
    loaded = modules_loaded("run", examples / "signalling-monitor/study.yaml")
    assert "numpy" in loaded
    assert not {"pyomo", "pygad", "numba", "pandas", "plotly", "distributed"} & loaded
