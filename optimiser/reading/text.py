"""From a file's bytes to its text."""

import codecs
import re
from pathlib import Path

from problems.errors import quoted, refusal

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_HEAD = 1_000_000
_REMEDY = 'Save the file as UTF-8, or for a table set "encoding" in the study.'


def read_bytes(path: Path, name: str, most_megabytes: int) -> bytes:
    """The content of an ordinary file of bounded size."""
    try:
        if not path.is_file():
            raise refusal(name, "this is not a file." if path.exists() else "no such file.")
        if (megabytes := path.stat().st_size / 1e6) > most_megabytes:
            raise refusal(name, f"{megabytes:,.1f} MB is over the limit of {most_megabytes} MB.")
        return path.read_bytes()
    except OSError as error:
        raise refusal(name, f"the file cannot be read: {error.strerror}.") from None


def decode(content: bytes, name: str, code_page: str | None = None) -> tuple[str, list[str]]:
    """The text, and a warning if its code page had to be judged from the letters in it."""
    encoding = _unicode_form(content) or code_page
    used = encoding or _likely_code_page(content[:_HEAD])
    try:
        text = content.decode(used)
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise refusal(
            f"{name}, line {line}",
            f"this is not {used} text. {_REMEDY}",
        ) from None
    if "\0" in text:
        raise refusal(name, "this is not a text file.")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    word = None if encoding else re.search(r"[^\W\d_]{0,30}[^\W\x00-\x7f]\w*", text[:_HEAD])
    if word is None:
        return text, []
    return text, [
        f"{name} is not Unicode and was read as {used}, which gives {quoted(word[0])}. "
        f"Is that wrong? {_REMEDY}"
    ]


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:4000:2].count(0), content[1:4000:2].count(0)
    if 20 * max(even, odd) > len(content[:4000]):
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        # UTF-8 with a stray byte is an error at that byte, not a code page.
        text = content.decode("utf-8", "replace")
        beyond_ascii = len(text) - len(text.encode("ascii", "ignore"))
        return "utf-8" if 2 * text.count("\ufffd") < beyond_ascii else None
    return "utf-8"


def _likely_code_page(content: bytes) -> str:
    """Cyrillic words are all high bytes; Western words have them among ASCII letters.

    Statistical detectors need more text than the few names of a parts list give them.
    """
    cyrillic = len(re.findall(rb"[\xc0-\xff](?=[\xc0-\xff])", content))
    western = len(re.findall(rb"[\xc0-\xff](?=[A-Za-z])|[A-Za-z](?=[\xc0-\xff])", content))
    return "windows-1251" if cyrillic > western else "windows-1252"
