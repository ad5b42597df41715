"""Writing files so that a failure never harms what is there."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from problems.errors import refusal


def check_destination(path: Path, inputs: Sequence[Path] = ()) -> None:
    """Refuse, before any work is done, a path that cannot or must not be written."""
    try:
        if path.exists() and not path.is_file():
            raise refusal(str(path), "this is not an ordinary file.")
        if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
            raise refusal(str(path), "this is one of the study's own files; choose another name.")
    except OSError as error:
        raise refusal(str(path), f"the file cannot be written: {error.strerror}.") from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary path beside `path`, with its suffix, that takes its place once written."""
    target = path.resolve()
    temporary = target.with_name(f".{os.urandom(6).hex()}{path.suffix}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield temporary
            if target.exists():
                shutil.copymode(target, temporary)
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise refusal(str(path), f"the file cannot be written: {error.strerror}.") from None
