"""A result's state graph in Graphviz's DOT language."""

from problems.errors import Fault, StudyError
from problems.result import Result
from reports.cells import plain

_ESCAPES = str.maketrans({"\\": "\\\\", '"': '\\"', "&": "&amp;"})


def render(result: Result) -> bytes:
    """States are numbered nodes, so that names appear only inside quoted labels."""
    if result.make_state_graph is None:
        message = (
            f"A .dot report draws a state graph, and this {result.kind} result has none. "
            "Ask for .html, .xlsx, .md, .csv or .json."
        )
        raise StudyError(Fault((), message))
    graph = result.make_state_graph()
    lines = [
        f"graph [label={_quoted(graph.title)}, labelloc=t, rankdir=LR, fontname=Helvetica]",
        "node [shape=box, style=rounded, fontname=Helvetica]",
        "edge [fontname=Helvetica, fontsize=10]",
        *(f"s{number} [label={_quoted(name)}]" for number, name in enumerate(graph.states)),
        *(f"s{start} -> s{end} [label={_quoted(text)}]" for start, end, text in graph.transitions),
    ]
    return "".join(["digraph states {\n", *(f"  {line};\n" for line in lines), "}\n"]).encode()


def _quoted(text: str) -> str:
    return f'"{plain(text).translate(_ESCAPES)}"'
