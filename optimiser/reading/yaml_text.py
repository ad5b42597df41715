"""YAML to lists, dicts and text, with the line of every key.

Scalars stay the text that was written, so that `007` and `no` can be names; each field's own
parser makes numbers of them.
"""

import re
from collections.abc import Iterator
from typing import Any

from ruamel.yaml import YAML, events
from ruamel.yaml.error import YAMLError

from problems.errors import Location, StudyError, quoted, refusal

MOST_DEPTH = 20
MOST_ALIASED_VALUES = 200_000
MOST_ENTRIES = 300_000

Lines = dict[Location, int]


def parse_yaml(text: str, name: str) -> tuple[Any, Lines]:
    """The one document in the text, and the line on which each path into it starts."""
    # Counted roughly, because parsing that many would itself take minutes.
    if len(re.findall(r"[,\n]\s*", text)) > MOST_ENTRIES:
        limit = f"the limit of {MOST_ENTRIES:,} lines and list items"
        raise refusal(name, f"the study is over {limit}. Put its tables in CSV files.")
    if text.lstrip().startswith("{"):  # JSON may be indented with tabs, which YAML forbids
        text = re.sub(r"(?m)^[ \t]+", " ", text)
    builder = _Builder(YAML(typ="safe", pure=True).parse(text), name)
    try:
        return builder.document(), builder.lines
    except StudyError:
        raise
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
        if mark is None:
            raise refusal(name, f"this is not valid YAML: {problem}.") from None
        line = quoted("".join(text.split("\n")[mark.line : mark.line + 1]).strip())
        raise refusal(
            f"{name}, line {mark.line + 1}", f"{line} is not valid YAML: {problem}."
        ) from None


class _Builder:
    """Builds values from parser events, so that limits apply before memory is spent."""

    def __init__(self, stream: Iterator[Any], name: str) -> None:
        self.stream, self.name = stream, name
        self.lines: Lines = {}
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = self.aliased = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.stream:
            if isinstance(event, events.NodeEvent):
                value = self.value(event, ())
                if documents and value != "":
                    raise self.fault(event, "a second document starts here; a study is one.")
                documents.append(value)
        return documents[0] if documents else None

    def value(self, event: Any, at: Location) -> Any:
        self.lines.setdefault(at, event.start_mark.line + 1)
        if isinstance(event, events.AliasEvent):
            return self.alias(event)
        if len(at) > MOST_DEPTH:
            raise self.fault(event, f"nesting is deeper than the limit of {MOST_DEPTH} levels.")
        if event.tag and not re.search(r"2002:(str|int|float|bool|map|seq)$", str(event.tag)):
            raise self.fault(event, f"the tag {quoted(event.tag)} has no meaning in a study.")
        before = self.values
        self.values += 1
        value: Any
        if isinstance(event, events.ScalarEvent):
            is_null = event.value in ("null", "~") and not event.style and not event.tag
            value = None if is_null else self.text(event)
        elif isinstance(event, events.SequenceStartEvent):
            value = [self.value(item, (*at, i)) for i, item in enumerate(self.children())]
        else:
            value = self.mapping(event, at)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def text(self, event: Any) -> str:
        try:  # JSON writes a rare character as two escapes
            return str(event.value.encode("utf-16", "surrogatepass").decode("utf-16"))
        except UnicodeError:
            raise self.fault(event, f"{quoted(event.value)} holds half a character.") from None

    def alias(self, event: Any) -> Any:
        if event.anchor not in self.anchors:
            raise self.fault(
                event, f"{quoted('*' + event.anchor)} refers to no anchor. Put text in quotes."
            )
        value, size = self.anchors[event.anchor]
        self.values += size
        self.aliased += size
        if self.aliased > MOST_ALIASED_VALUES:
            raise self.fault(
                event, f"aliases repeat more than the limit of {MOST_ALIASED_VALUES:,} values."
            )
        if _depth(value) > MOST_DEPTH:
            raise self.fault(event, f"nesting is deeper than the limit of {MOST_DEPTH} levels.")
        return value

    def mapping(self, start: Any, at: Location) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for event in self.children():
            if not isinstance(event, events.ScalarEvent):
                raise self.fault(event, "a key must be plain text; put it in quotes.")
            key = self.text(event)
            if key in own:
                first = self.lines[(*at, key)]
                raise self.fault(event, f"{quoted(key)} is given twice, first on line {first}.")
            self.lines[(*at, key)] = event.start_mark.line + 1
            value = self.value(next(self.stream), (*at, key))
            if start.flow_style and value == "" and key[:1].isdigit():
                raise self.fault(
                    event,
                    f"the comma before {quoted(key)} splits a value in two. "
                    "Write the number without it, or in quotes.",
                )
            parents = value if isinstance(value, list) else [value]
            if key == "<<" and all(isinstance(parent, dict) for parent in parents):
                for parent in parents:
                    merged = parent | merged
            else:
                own[key] = value
        return merged | own

    def children(self) -> Iterator[Any]:
        while not isinstance(event := next(self.stream), events.CollectionEndEvent):
            yield event

    def fault(self, event: Any, message: str) -> StudyError:
        return refusal(f"{self.name}, line {event.start_mark.line + 1}", message)


def _depth(value: Any) -> int:
    if not isinstance(value, dict | list):
        return 0
    return 1 + max(map(_depth, value.values() if isinstance(value, dict) else value), default=0)
