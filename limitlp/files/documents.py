"""TOML or JSON text to plain data, with the line of any fault."""

from __future__ import annotations

import json
import re
import tomllib
import unicodedata
from os import PathLike
from pathlib import Path
from typing import Any

from limitlp.errors import InputError

MOST_NESTING = 32

_STRINGS = r'"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:[^"\\\n]|\\.)*+"|\'[^\'\n]*\''
_NOT_STRUCTURE = re.compile(_STRINGS + r"|#[^\n]*")
_JSON_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")(\s*:)?|[{}]')


def parse_document(text: str, path: str | PathLike[str]) -> dict[str, Any]:
    """The content decides between JSON and TOML, whatever the file's name."""
    try:
        if not text.strip():
            raise InputError("the file is empty. `limitlp new portal` prints a model to start from.")
        _refuse_deep_nesting(text)
        if "\u00a0" in text:  # pasted from a page or a word processor
            text = re.sub(f"({_NOT_STRUCTURE.pattern})|\u00a0", lambda found: found[1] or " ", text)
        is_json = text.lstrip().startswith("{") or (Path(path).suffix.lower() == ".json" and "=" not in text)
        data = _from_json(text) if is_json else _from_toml(text)
        if not isinstance(data, dict):
            raise InputError("the file must hold one object, in { }. Check that it is the right file.")
    except InputError as error:
        error.file = str(path)
        raise
    return data


def _refuse_deep_nesting(text: str) -> None:
    structure = _NOT_STRUCTURE.sub("s", text)
    brackets = re.sub(r"[^\[\]{}]+", "", structure).replace("{", "[").replace("}", "]")
    for _ in range(MOST_NESTING):
        brackets = brackets.replace("[]", "")
    dotted_key = r"\.(?:[\w \t-]++\.)" + f"{{{MOST_NESTING}}}"
    if "[]" in brackets or "[" * MOST_NESTING in brackets or re.search(dotted_key, structure):
        raise InputError(f"it nests deeper than the limit of {MOST_NESTING} levels. Check its brackets.")


def _from_toml(text: str) -> Any:
    try:
        return tomllib.loads(text)
    except ValueError as error:
        found = re.fullmatch(r"(.*) \(at (?:line (\d+), column \d+|end of document)\)", str(error), re.DOTALL)
        cause = found[1] if found else "A number is too long"
        lines = text.rstrip("\n").split("\n")
        number = min(int(found[2]), len(lines)) if found and found[2] else len(lines)
        line = lines[number - 1].strip()
        if re.search("overwrite|twice|Duplicate|redefine|mutate", cause):
            cause, cure = "A name or key is given twice", "Rename or remove one."
        elif re.search("[“”‘’]", line):
            cure = 'Use straight quotes (").'
        elif re.search(r"=\s*-?\d+,\d", line):
            cure = "Write decimals with a point."
        elif not line.split("=")[0].isascii():
            cure = "Put a name with accents or other scripts in quotes."
        else:
            cure = "Put text in quotes, and close every bracket."
        raise InputError(f"this is not valid TOML. {cause}: `{line[:70]}`. {cure}", f"line {number}") from None


def _from_json(text: str) -> Any:
    def without_twins(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        table = dict(pairs)
        if len(table) < len(pairs):
            raise _twin_key(text)
        return table

    try:
        return json.loads(text, object_pairs_hook=without_twins)
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON. {error.msg}, at column {error.colno}. Check its commas and quotes."
        raise InputError(problem, f"line {error.lineno}") from None
    except ValueError:
        raise InputError("a number is too long to read. Shorten it.") from None


def _twin_key(text: str) -> InputError:
    open_tables: list[set[str]] = []
    for token in _JSON_TOKEN.finditer(text):
        if token[0] == "{":
            open_tables.append(set())
        elif token[0] == "}":
            open_tables.pop()
        elif token[2]:
            if (key := json.loads(token[1])) in open_tables[-1]:
                line = text.count("\n", 0, token.start()) + 1
                return InputError(f'"{key}" is given twice. Rename or remove one.', f"line {line}")
            open_tables[-1].add(key)
    return InputError("a key is given twice. Rename or remove one.")


def line_of(place: str, text: str, twice: bool = False) -> int | None:
    """The line on which a place such as `loads[2].at` is written, if it can be found."""
    text = re.sub(r"(?m)^[ \t]*#.*", "", unicodedata.normalize("NFC", text))
    keys = re.findall(r"\[\d+\]|[^.\[]+", place)
    position = None
    for key, after in zip(keys, [*keys[1:], ""]):
        if key.startswith("["):
            continue
        name = rf"""(?<![\w-])["']?\s*{re.escape(key)}\s*["']?[ \t]*[=:.\]]"""
        rest = position or 0
        hits = [hit.end() + rest for hit in re.finditer(name, text[rest:], re.IGNORECASE)]
        if not hits:
            break
        position = hits[1] if twice and not after and len(hits) > 1 else hits[0]
        if after.startswith("[") and key in ("loads", "hinges", "order"):
            index = int(after[1:-1])
            if text[position - 1] != "]":
                hits = [hit.end() + position for hit in re.finditer(r"\{", text[position:])]
            if index >= len(hits):
                return None
            position = hits[index]
    return None if position is None else text.count("\n", 0, position - 1) + 1
