"""A model's TOML or JSON to a frame."""

from __future__ import annotations

from os import PathLike

from limitlp.errors import InputError
from limitlp.files.documents import line_of, parse_document
from limitlp.model.frame import Frame


def from_text(text: str, path: str | PathLike[str]) -> Frame:
    data = parse_document(text, path)
    try:
        return Frame.from_dict(data)
    except InputError as error:
        error.file = str(path)
        if line := line_of(error.place, text, twice="twice" in error.problem):
            error.problem += f" (line {line})"
        raise
