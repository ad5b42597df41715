"""The JSON Schema of study files, which gives editors completion."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue

from optimiser.reading.conventions import Conventions
from optimiser.reading.shapes import keys_of, tables_of
from optimiser.whatif.keys import WhatIfKeys
from problems.kinds import KINDS, kind_named

_FILE = {"type": "string", "description": "A CSV file, or a sheet such as plant.xlsx#Components"}
_RENAMED_FILE = {
    "type": "object",
    "properties": {"file": _FILE, "columns": {"type": "object"}},
    "required": ["file"],
    "additionalProperties": False,
}


class _Generator(GenerateJsonSchema):
    """Whole columns are arrays inside; in a file their cells may be anything."""

    def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> JsonSchemaValue:
        return {}

    def field_title_should_be_set(self, schema: Any) -> bool:
        return False


def study_schema() -> dict[str, Any]:
    """One schema for all kinds: the key `kind` decides which other keys a study may have."""
    definitions: dict[str, Any] = {}
    common = _object(WhatIfKeys, "", definitions)["properties"]
    common |= _object(Conventions, "", definitions)["properties"]
    cases = []
    for name in KINDS:
        model = kind_named(name).study
        schema = _object(model, f"{name}.", definitions)
        for key, table in tables_of(model).items():
            cells = _object(table, f"{name}.", definitions)["properties"]
            row = {"type": "object", "properties": {k: _cell(cells[k]) for k in keys_of(table)}}
            schema["properties"][key] = {
                "description": keys_of(model)[key].description or "",
                "anyOf": [_FILE, {"type": "array", "items": row}, _RENAMED_FILE],
            }
        schema["properties"] |= {key: {} for key in common}
        applies = {"properties": {"kind": {"const": name}}, "required": ["kind"]}
        cases.append({"if": applies, "then": schema})
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "optimiser study",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(KINDS), "description": "The question"}, **common},
        "allOf": cases,
        "$defs": definitions,
    }


def _object(model: type[BaseModel], prefix: str, definitions: dict[str, Any]) -> dict[str, Any]:
    template = f"#/$defs/{prefix}{{model}}"
    schema = model.model_json_schema(ref_template=template, schema_generator=_Generator)
    definitions |= {prefix + name: value for name, value in schema.pop("$defs", {}).items()}
    return schema


def _cell(schema: dict[str, Any]) -> dict[str, Any]:
    return {"description": schema.get("description", "")} if "$ref" in schema else schema
