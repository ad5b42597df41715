"""The commands, studies and Python that the manual shows all run, and its links lead somewhere."""

import re
import shlex
import sys
from pathlib import Path

import pytest

import optimiser
from optimiser import cli

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def pages_with(language):
    return [pytest.param(page, id=page.name) for page in PAGES if blocks(page, language)]


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("page", pages_with("console"))
def test_commands_run_and_print_what_is_shown(page, checkout, capsys, monkeypatch):
    for block in blocks(page, "console"):
        for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", block, re.M):
            monkeypatch.setattr(sys, "argv", shlex.split(command, comments=True))
            assert sys.argv[0] == "optimiser"
            with pytest.raises(SystemExit) as stop:
                cli.main()
            printed = " ".join(" ".join(capsys.readouterr()).split())
            expected = re.search(r"# exits (\d)", command)
            assert stop.value.code == (int(expected[1]) if expected else 0), printed
            for passage in shown.split("...\n"):
                assert " ".join(passage.split()) in printed


@pytest.mark.parametrize(
    "study",
    [
        pytest.param(block, id=page.name)
        for page in PAGES
        for block in blocks(page, "yaml")
        if re.search("^kind:", block, re.M)
    ],
)
def test_studies_are_answered(study, checkout):
    (checkout / "study.yaml").write_text(study, encoding="utf-8")
    result = optimiser.solve("study.yaml", jobs=1)
    assert result.status in ("optimal", "feasible", "evaluated")
    assert not any("could not be solved" in warning for warning in result.warnings)


@pytest.mark.parametrize("page", pages_with("python"))
def test_python_runs_and_prints(page, checkout, capsys):
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_page_and_a_heading(page):
    for file, anchor in re.findall(r"\]\((?!http)([\w./-]*)#?([\w-]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8").lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
