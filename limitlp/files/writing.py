"""A model's plain data to TOML or JSON."""

from __future__ import annotations

import json
import re
from os import PathLike
from pathlib import Path
from typing import Any

from limitlp.files.text import write_atomically


def save_model(model: dict[str, Any], path: str | PathLike[str]) -> None:
    if Path(path).suffix.lower() == ".json":
        write_atomically(path, json.dumps(model, indent=1, ensure_ascii=False) + "\n")
    else:
        write_atomically(path, as_toml(model))


def as_toml(model: dict[str, Any], comments: dict[str, str] | None = None) -> str:
    """The model with one part on each line, and any `comments` above the keys that they name."""
    lines: list[str] = []
    # A plain key that came after a table would be read as one of the table's.
    for key, value in sorted(model.items(), key=lambda item: _is_table(*item)):
        comment = [f"# {line}" for line in (comments or {}).get(key, "").splitlines()]
        if isinstance(value, list) and _is_table(key, value):
            for item in value:
                lines += ["", *comment, f"[[{key}]]", *_assignments(item)]
                comment = []
        elif key == "idealised":
            lines += [*comment, f"{key} = [", *(f"  {_inline(line)}," for line in value), "]"]
        elif _is_table(key, value):
            lines += ["", *comment, f"[{key}]", *_assignments(value)]
        else:
            lines += [*comment, *_assignments({key: value})]
    return "\n".join(lines) + "\n"


def _is_table(key: str, value: Any) -> bool:
    """Whether it is written under a heading of its own, or under one for each of its items."""
    if isinstance(value, list):
        return all(isinstance(item, dict) for item in value)
    return isinstance(value, dict) and key not in ("units", "self_weight")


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
