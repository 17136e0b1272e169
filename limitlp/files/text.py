"""Read text however it was saved, and write it so that nothing is lost."""

from __future__ import annotations

import codecs
import difflib
import os
import secrets
import shutil
import warnings
from os import PathLike
from pathlib import Path

from limitlp.errors import InputError, ModelWarning
from limitlp.files.encodings import declared, likeliest

MOST_BYTES = 64 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: str | PathLike[str]) -> str:
    return as_text(read_bytes(path), path)


def read_bytes(path: str | PathLike[str]) -> bytes:
    file = Path(path)
    try:
        with file.open("rb") as stream:
            raw = stream.read(MOST_BYTES + 1)
    except FileNotFoundError:
        beside = [other.name for other in file.parent.glob(f"*{file.suffix}")] if file.parent.is_dir() else []
        near = difflib.get_close_matches(file.name, beside, n=1, cutoff=0.8)
        cure = f'Did you mean "{near[0]}"?' if near else "Check its name and folder."
        raise InputError(f"there is no such file. {cure}", file=str(path)) from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Name a readable file.", file=str(path)) from None
    if len(raw) > MOST_BYTES:
        raise InputError(f"it is larger than the limit of {MOST_BYTES >> 20} MB. Check the name.", file=str(path))
    return raw


def as_text(raw: bytes, path: str | PathLike[str]) -> str:
    try:
        text = _decoded(raw, str(path))
    except UnicodeError:
        text = "\0"
    except InputError as error:
        error.file = str(path)
        raise
    if "\0" in text:
        raise InputError("it is not a text file, or is damaged. Save it as UTF-8 text.", file=str(path))
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decoded(raw: bytes, name: str) -> str:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return raw.decode(encoding)
    if b"\0" in raw[:200]:
        return raw.decode("utf-16-le" if raw[1:200:2].count(0) > raw[0:200:2].count(0) else "utf-16-be")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
    if stated := declared(raw):
        return raw.decode(stated)

    patched = raw.decode("utf-8", "replace")
    stray = patched.count("\ufffd")
    sound = len(patched) - len(patched.encode("ascii", "ignore"))
    guess = None if raw.startswith(codecs.BOM_UTF8) else likeliest(raw)
    # Other code pages form a sound UTF-8 character now and then, but seldom as often as not.
    if raw.startswith(codecs.BOM_UTF8) or (sound - stray >= stray and (guess in (None, "cp1252") or sound > 3 * stray)):
        raise InputError("the file is UTF-8, but this line has a byte that is not. Retype its accents.", f"line {line}")
    if guess is None:
        cure = "Save the file as UTF-8, or start it with a line such as `# coding: cp1250`."
        raise InputError(f"this is not UTF-8, and its code page is unclear. {cure}", f"line {line}")
    if guess != "cp1252":
        message = f"{name}: it is not UTF-8, and was read as {guess}. Check the names, and save it as UTF-8."
        warnings.warn(message, ModelWarning, stacklevel=5)
    return raw.decode(guess)


def write_atomically(path: str | PathLike[str], content: str | bytes) -> None:
    """Leave either the old file or the whole new one."""
    file = Path(os.path.realpath(path))
    draft = file.with_name(f".{file.name[:80]}.{secrets.token_hex(4)}.tmp")
    raw = content.encode("utf-8") if isinstance(content, str) else content
    try:
        if Path(path).exists() and not Path(path).is_file():
            Path(path).write_bytes(raw)  # a pipe or a device must not be replaced
            return
        with draft.open("xb") as stream:
            stream.write(raw)
            stream.flush()
            os.fsync(stream.fileno())
        if file.exists():
            shutil.copymode(file, draft)
        draft.replace(file)
    except OSError as error:
        cure = "Name a file in a folder that exists and that you may write to."
        raise InputError(f"it cannot be written ({error.strerror}). {cure}", file=str(path)) from None
    finally:
        if draft.exists():
            draft.unlink()
