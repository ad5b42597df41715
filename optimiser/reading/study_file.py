"""A study file or dict, split into its kind's draft and its what-if keys."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from optimiser.reading.checking import COMMON_KEYS, WHAT_IF_KEYS, faults_in
from optimiser.reading.conventions import Conventions, settled
from optimiser.reading.draft import Draft, key_place
from optimiser.reading.shapes import tables_of
from optimiser.reading.sources import TableSources
from optimiser.reading.text import decode, read_bytes
from optimiser.reading.yaml_text import Lines, parse_yaml
from problems.errors import Fault, Location, StudyError, quoted, refusal, suggestion
from problems.kinds import KINDS, kind_named

MOST_STUDY_MEGABYTES = 10

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True)
class StudyFile:
    """What was read. `faults` are those of the tables that could not be, by their keys."""

    draft: Draft
    what_ifs: dict[str, Any]
    sources: TableSources
    faults: dict[str, tuple[Fault, ...]]


def read_study(source: Source, changes: Mapping[str, Any]) -> StudyFile:
    """Read a study and its tables, with those `changes` made that decide what is read."""
    data, sources = _open(source, changes)
    kind = _kind(data, sources)
    models = tables_of(kind_named(kind).study)
    data |= {key: value for key, value in changes.items() if key in models}
    data = {key: value for key, value in data.items() if value is not None}
    tables, faults = {}, {}
    for key in (key for key in data if key in models):
        try:
            tables[key] = sources.read((key,), data[key], models[key])
        except StudyError as error:
            faults[key] = error.faults
    keys = {k: v for k, v in data.items() if k not in models and k not in COMMON_KEYS}
    settings = {**settled(keys, sources.conventions), "kind": kind}
    what_ifs = {k: v for k, v in data.items() if k in WHAT_IF_KEYS and not _is_empty(k, v)}
    draft = Draft(kind, settings, tables, sources.source, sources.lines)
    return StudyFile(draft, what_ifs, sources, faults)


def _open(source: Source, changes: Mapping[str, Any]) -> tuple[dict[str, Any], TableSources]:
    lines: Lines = {}
    warnings: list[str] = []
    if isinstance(source, Mapping):
        data, name, folder, files = source, "", Path(), []
    elif isinstance(source, str | os.PathLike):
        path = Path(source)
        name, folder, files = str(source), path.parent, [path]
        content = read_bytes(path, name, MOST_STUDY_MEGABYTES)
        text, warnings = ("", []) if content[:2] in (b"PK", b"\xd0\xcf") else decode(content, name)
        data, lines = parse_yaml(text, name)
    else:
        raise refusal("", f"{quoted(source)} is neither the path of a study nor a dict.")
    if not isinstance(data, Mapping):
        raise refusal(
            name,
            'this is not a study: a YAML file with keys such as "kind: redundancy". '
            '"optimiser new KIND" writes one to start from.',
        )
    given = {str(key): value for key, value in data.items() if value is not None}
    for dotted, value in changes.items():
        key, _, inner = dotted.partition(".")
        if key in COMMON_KEYS:
            given[key] = _with_change(given.get(key), inner, value) if inner else value
    written = {key: given[key] for key in Conventions.model_fields if key in given}
    try:
        conventions = Conventions.model_validate(written)
    except ValidationError as error:
        faults = faults_in(error, Conventions, written)
        raise StudyError(*map(Draft("", {}, {}, name, lines).placed, faults)) from None
    return given, TableSources(folder, name, lines, conventions, warnings, files)


def _with_change(keys: Any, path: str, value: Any) -> dict[Any, Any]:
    """What-if keys with one changed or removed. They are paths themselves, and so hold dots."""
    changed = dict(keys) if isinstance(keys, Mapping) else {}
    for key, inner in changed.items():
        if path.startswith(f"{key}.") and isinstance(inner, Mapping):
            return changed | {key: _with_change(inner, path.removeprefix(f"{key}."), value)}
    if value is None and path in changed:
        del changed[path]
        return changed
    return changed | {path: value}


def _kind(data: Mapping[str, Any], sources: TableSources) -> str:
    at: Location = ("kind",)
    place = key_place(sources.source, sources.lines, at)
    if "kind" not in data:
        raise refusal(place, f"say which kind of study this is: {', '.join(KINDS)}.")
    kind = str(data["kind"]).strip().lower().replace("_", "-").replace(" ", "-")
    if kind not in KINDS:
        message = f"{quoted(data['kind'])} is not a kind of study.{suggestion(kind, KINDS)}"
        raise refusal(place, message)
    return kind


def _is_empty(key: str, value: object) -> bool:
    """`sensitivity: {}` asks for it with every default; other keys left empty ask for nothing."""
    return isinstance(value, str if key == "sensitivity" else str | Mapping) and not value
