"""Delimited text: its encoding, its delimiter and its rows."""

import codecs
import csv
import io
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import cast

from h2_pipeline import limits
from h2_pipeline.errors import Fault, InputError
from h2_pipeline.sources.tables.cells import Row, Sheet

_DELIMITERS = ",\t;|"
_SAMPLE_LINES = 200
_MOST_COLUMNS = 16_384  # as in a spreadsheet
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Pages for other alphabets can be told apart by their letter frequencies; those for Latin ones cannot.
_OTHER_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_LEAST_COHERENCE = 0.1
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_PUNCTUATION = re.compile("[\\[-^`{-~\xa0°ºª«»\xb4·µ€\u2013-\u2026]")


def decoded(path: Path, content: bytes) -> str:
    encoding = _marked_encoding(content)
    try:
        return content.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(Fault(path, "", f"is not whole {encoding} text; it may be cut off")) from None
        line = content.count(b"\n", 0, error.start) + 1
    text = _as_western(content) or _as_other_alphabet(content)
    if text is None:
        cause = "is not UTF-8, and its code page cannot be told; save the file as UTF-8"
        raise InputError(Fault(path, f"row {line}", cause))
    return text


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:8]
    if len(start) == 8 and not any(start[1::2]) and all(start[::2]):
        return "utf-16-le"
    if len(start) == 8 and not any(start[::2]) and all(start[1::2]):
        return "utf-16-be"
    return None


def _as_western(content: bytes) -> str | None:
    """Windows-1252 for the bytes that are not UTF-8, since an edit may have left a file with both."""

    def western(stray: re.Match[str]) -> str:
        return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")

    escaped = content.decode("utf-8-sig", errors="surrogateescape")
    words = (word for word in set(re.split(r"[\t-@]", escaped)) if _STRAY_BYTES.search(word))
    if all(_is_western(_STRAY_BYTES.sub(western, word)) for word in words):
        return _STRAY_BYTES.sub(western, escaped)
    return None


def _is_western(word: str) -> bool:
    """Read as Western, other code pages give runs of accents, or signs inside words."""
    letters = _PUNCTUATION.sub("", word)
    if len(letters) <= 1:
        return letters != "\ufffd"
    is_latin = re.fullmatch(r"[A-Za-zÀ-ÖØ-öø-ÿŒœŠšŽž_]+[²³®™]?", letters) and re.search("[A-Za-z]", letters)
    return bool(is_latin) and not re.search(r"[^\x00-\x7f]{4}", letters)


def _as_other_alphabet(content: bytes) -> str | None:
    from charset_normalizer import from_bytes

    fields = re.split(rb"[,;\t\r\n]", content[:1_000_000])
    words = b" ".join(dict.fromkeys(field for field in fields if not field.isascii()))
    matches = from_bytes((words + b" ") * 8, cp_isolation=_OTHER_CODE_PAGES)
    likely = [m.encoding for m in matches if m.coherence >= _LEAST_COHERENCE and _is_worded(str(m))]
    if len(likely) == 1:
        with suppress(UnicodeDecodeError):
            return content.decode(likely[0])
    return None


def _is_worded(text: str) -> bool:
    """The wrong code page scatters capitals through words."""
    return all(
        word in (word.lower(), word.upper(), word.title()) for word in re.findall(r"[^\W\d_A-Za-z]+", text)
    )


def delimited_sheet(path: Path, text: str) -> Sheet:
    declared = re.match(r'"?sep=(.)"?\s*[\r\n]', text, re.IGNORECASE)
    sample = list(islice(io.StringIO(text[:1_000_000], newline=""), _SAMPLE_LINES))
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda d: _clean_fields(sample, d))
    if text.count(delimiter) + max(text.count("\n"), text.count("\r")) > limits.TABLE_CELLS:
        raise InputError(Fault(path, "", f"has more than the limit of {limits.TABLE_CELLS:,} cells"))
    # Strict parsing finds a quote left open; it must not trip over padding after a closed one.
    text = re.sub(rf'" +(?={re.escape(delimiter)}|[\r\n]|\Z)', '"', text)
    reader = csv.reader(
        io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    rows: list[tuple[int, Row]] = []
    line = 1
    try:
        for fields in reader:
            if len(fields) > _MOST_COLUMNS:
                raise InputError(Fault(path, f"row {line}", f"has more than {_MOST_COLUMNS:,} columns"))
            if "".join(fields).strip(" \t\xa0\0\x1a"):
                rows.append((line, cast(Row, fields)))
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            Fault(path, f"row {line}", f"a quotation mark is not closed, or a cell is too long ({error})")
        ) from None
    return Sheet(path, rows, delimiter=delimiter)


def _clean_fields(lines: list[str], delimiter: str) -> int:
    """How many fields the delimiter gives that hold no other. Commas also occur in numbers and names."""
    count = 0
    with suppress(csv.Error):
        for fields in csv.reader(lines, delimiter=delimiter, skipinitialspace=True):
            if len(fields) > 1:
                count += sum(not re.search(r"[\t;|]", field) for field in fields)
    return count
