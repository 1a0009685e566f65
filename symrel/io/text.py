"""Reading a file's bytes and text."""

import codecs
from pathlib import Path

from symrel.core.files import PathLike
from symrel.errors import LimitError, ModelError

MAX_FILE_BYTES = 20_000_000

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]


def read_bytes(path: PathLike) -> bytes:
    try:
        with Path(path).open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise ModelError(f"cannot read the file: {cause}", place=str(path)) from None
    if len(data) > MAX_FILE_BYTES:
        cause = f"the file is over {MAX_FILE_BYTES // 10**6} MB; build the model in Python instead"
        raise LimitError(cause, place=str(path))
    return data


def read_text(path: PathLike, encoding: str | None = None) -> str:
    """UTF-8, UTF-16 or UTF-32, told apart by their marks. A code page must be named."""
    data = read_bytes(path)
    try:
        return data.decode(encoding or _unicode_encoding(data)).lstrip("\ufeff")
    except LookupError:
        raise ModelError(f"unknown encoding {encoding!r}", place=str(path)) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        cause = f"the text is not {error.encoding.upper()}; save the file as UTF-8"
        raise ModelError(cause, place=f"{path}:{line}") from None


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if len(data) > 1 and data[:2].count(0) == 1:
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"
