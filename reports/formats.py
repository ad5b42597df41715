"""The table of report formats. Each is a module with `render(result) -> bytes`."""

from importlib import import_module

from problems.errors import Fault, StudyError, quoted
from problems.result import Result

_RENDERERS = {
    ".html": "reports.html.page",
    ".xlsx": "reports.xlsx.workbook",
    ".md": "reports.markdown",
    ".csv": "reports.delimited",
    ".json": "reports.document",
    ".dot": "reports.dot",
}
SUFFIXES = tuple(_RENDERERS)


def render(result: Result, suffix: str) -> bytes:
    """The content of a report file with this suffix; its renderer is loaded on demand."""
    if suffix.lower() not in _RENDERERS:
        known = ", ".join(SUFFIXES)
        raise StudyError(Fault((), f"{quoted(suffix)} is not a report format. Use one of {known}."))
    content: bytes = import_module(_RENDERERS[suffix.lower()]).render(result)
    return content
