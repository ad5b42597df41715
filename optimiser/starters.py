"""Starter studies for `optimiser new`."""

import csv
import io
import re
from pathlib import Path

from problems.errors import Fault, StudyError, quoted, refusal, suggestion
from problems.kinds import KINDS, starter_folder

_WORKBOOK = "tables.xlsx"


def write_starter(kind: str, folder: Path, workbook: bool) -> list[Path]:
    """Write a kind's starter into a folder. If any of its files is there, write none."""
    if kind not in KINDS:
        message = f"{quoted(kind)} is not a kind of study.{suggestion(kind, KINDS)}"
        raise StudyError(Fault((), message))
    files = {file.name: file.read_bytes() for file in sorted(starter_folder(kind).glob("*.*"))}
    if workbook:
        files = _with_workbook(files)
    paths = [folder / name for name in files]
    try:
        if taken := [path for path in paths if path.exists() or path.is_symlink()]:
            message = "this file exists already. Nothing was written; choose another folder."
            raise StudyError(*(Fault((), message, str(path)) for path in taken))
        folder.mkdir(parents=True, exist_ok=True)
        for path, content in zip(paths, files.values(), strict=True):
            with path.open("xb") as file:
                file.write(content)
    except OSError as error:
        raise refusal(str(folder), f"cannot write here: {error.strerror}.") from None
    return paths


def _with_workbook(files: dict[str, bytes]) -> dict[str, bytes]:
    """The same starter with a sheet in place of each CSV file."""
    import xlsxwriter

    study, content = files["study.yaml"].decode(), io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        bold = book.add_format({"bold": True})
        for name in (name for name in files if name.endswith(".csv")):
            sheet = book.add_worksheet(name.removesuffix(".csv"))
            study = re.sub(rf"\b{re.escape(name)}", f"{_WORKBOOK}#{sheet.name}", study)
            header, *rows = csv.reader(io.StringIO(files[name].decode()))
            sheet.write_row(0, 0, header, bold)
            for number, row in enumerate(rows, 1):
                sheet.write_row(number, 0, map(_typed, row))
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return {"study.yaml": study.encode(), _WORKBOOK: content.getvalue()}


def _typed(cell: str) -> str | float:
    return float(cell) if re.fullmatch(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?(e-?[0-9]+)?", cell) else cell
