"""The result as users hold it: with DataFrames, a dict, and reports."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from optimiser.files import check_destination, replacing
from problems import result
from problems.exhibits import Record

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, repr=False)
class Result(result.Result):
    """The answer to a study: its `status`, ranked `variants`, `tables` and `warnings`."""

    #: The files that the study was read from, which no report may replace.
    input_files: tuple[Path, ...] = field(default=(), compare=False)

    @cached_property
    def frontier(self) -> "DataFrame":
        """The non-dominated designs' measures. `attrs["note"]` says if they are thinned."""
        found = self.trade_off
        frame = _frame([p.measures for p in found.points], found.axes) if found else _frame([], [])
        frame.attrs["note"] = found.note if found else ""
        return frame

    @cached_property
    def tables(self) -> "dict[str, DataFrame]":
        """The kind's tables and those of the what-if studies, by name."""
        return {t.key: _frame(t.rows, [c.key for c in t.columns]) for t in self.all_tables}

    def to_frame(self) -> "DataFrame":
        """The variants, best first: rank, label and measures."""
        rows: list[Record] = [
            {**v.measures, "rank": v.rank, "label": v.label} for v in self.variants
        ]
        return _frame(rows, ["rank", "label", *(column.key for column in self.measures)])

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        from reports.document import to_dict

        return to_dict(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write a report in the format of the path's suffix."""
        from reports.formats import render

        file = Path(path)
        check_destination(file, self.input_files)
        content = render(self, file.suffix)
        with replacing(file) as temporary:
            temporary.write_bytes(content)

    def __repr__(self) -> str:
        return f"<Result {self.kind}, {self.status}: {self.headline}>"

    def _repr_html_(self) -> str:
        from reports.notebook import to_html

        return to_html(self)


def _frame(rows: Sequence[Record], first: Sequence[str]) -> "DataFrame":
    import pandas as pd

    keys = dict.fromkeys([*first, *(key for row in rows for key in row)])
    return pd.DataFrame({key: [row.get(key) for row in rows] for key in keys})
