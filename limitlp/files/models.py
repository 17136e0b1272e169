"""Model files to frames and back."""

from __future__ import annotations

import json
import re
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

from limitlp.errors import InputError, ModelWarning
from limitlp.files.documents import line_of, parse_document
from limitlp.files.text import read_text, write_atomically
from limitlp.model.frame import Frame


def load(path: str | PathLike[str]) -> Frame:
    """Read a TOML or JSON model, and warn of probable slips in it."""
    frame = from_text(read_text(path), path)
    for slip in frame.warnings:
        warnings.warn(f"{path}: {slip}", ModelWarning, stacklevel=2)
    return frame


def from_text(text: str, path: str | PathLike[str]) -> Frame:
    data = parse_document(text, path)
    try:
        return Frame.from_dict(data)
    except InputError as error:
        error.file = str(path)
        if line := line_of(error.place, text, twice="twice" in error.problem):
            error.problem += f" (line {line})"
        raise


def save(frame: Frame, path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() == ".json":
        write_atomically(path, json.dumps(frame.to_dict(), indent=1, ensure_ascii=False) + "\n")
    else:
        write_atomically(path, as_toml(frame))


def as_toml(frame: Frame, comments: dict[str, str] | None = None) -> str:
    """The model with one part on each line, and any `comments` above the keys that they name."""
    lines: list[str] = []
    for key, value in frame.to_dict().items():
        comment = [f"# {line}" for line in (comments or {}).get(key, "").splitlines()]
        if isinstance(value, list):
            for item in value:
                lines += ["", *comment, f"[[{key}]]", *_assignments(item)]
                comment = []
        elif isinstance(value, dict) and key not in ("units", "self_weight"):
            lines += ["", *comment, f"[{key}]", *_assignments(value)]
        else:
            lines += [*comment, *_assignments({key: value})]
    return "\n".join(lines) + "\n"


def _assignments(table: dict[str, Any]) -> list[str]:
    return [
        f"{key if re.fullmatch(r'[A-Za-z0-9_-]+', key) else _inline(key)} = {_inline(value)}"
        for key, value in table.items()
    ]


def _inline(value: Any) -> str:
    """tomli-w spells the values; it would give each node and member several lines."""
    import tomli_w

    if isinstance(value, dict):
        return f"{{ {', '.join(_assignments(value))} }}" if value else "{}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": value})[4:-1]
