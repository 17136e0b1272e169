"""Small two-way converters between file values and model values.

Each reader reads forgivingly, writes plainly and describes itself in JSON Schema, so the three cannot
drift apart. An error starts with no place and gains one key from each container it passes through.
"""

from __future__ import annotations

import dataclasses
import math
import numbers
import unicodedata
from collections.abc import Callable, Mapping
from typing import Any, Protocol

from limitlp.errors import InputError, chosen, suggestion
from limitlp.model.parts import Named
from limitlp.units import RATIO, Dimension, Quantity, Units, read_quantity

# Far beyond any real quantity, and small enough that products of a few cannot overflow.
LARGEST, SMALLEST = 1e30, 1e-30


class Reader(Protocol):
    def read(self, value: Any, units: Units | None) -> Any: ...
    def write(self, value: Any) -> Any: ...
    def schema(self) -> dict[str, Any]: ...


def read_under(key: str, reader: Reader, value: Any, units: Units | None) -> Any:
    try:
        return reader.read(value, units)
    except InputError as error:
        error.inside(key)
        raise


def wrong_type(value: Any, wanted: str) -> InputError:
    shown = "a table" if isinstance(value, Mapping) else "a list" if is_list(value) else repr(value)[:40]
    return InputError(f"found {shown}. Give {wanted}.")


def is_list(value: Any) -> bool:
    return isinstance(value, list | tuple) or getattr(value, "ndim", 0) > 0


@dataclasses.dataclass(frozen=True)
class Number:
    dimension: Dimension = RATIO
    sign: str = "any"  # or "positive", "not negative"
    infinite: bool = False

    def read(self, value: Any, units: Units | None) -> float:
        if isinstance(value, str):
            value = read_quantity(value, self.dimension, units)
        elif type(value) is not float:
            if isinstance(value, bool) or not isinstance(value, numbers.Real):
                raise wrong_type(value, "a number")
            value = float(min(max(value, -1e300), 1e300)) if isinstance(value, int) else float(value)
        if not (abs(value) <= LARGEST or (self.infinite and value == math.inf)):
            raise InputError(f"{value:g} is not a usable number. Give a finite one, below {LARGEST:g}.")
        if self.sign != "any" and (value < 0 or (value < SMALLEST and self.sign == "positive")):
            cure = "greater than zero" if self.sign == "positive" else "of zero or more"
            raise InputError(f"{value:g} is not allowed. Give a positive magnitude: a value {cure}.")
        return value

    def write(self, value: float) -> float | str:
        return value.text if isinstance(value, Quantity) else "inf" if value == math.inf else float(value)

    def schema(self) -> dict[str, Any]:
        least = {"any": {}, "positive": {"exclusiveMinimum": 0}, "not negative": {"minimum": 0}}
        return {"type": ["number", "string"], **least[self.sign]}


class Text:
    """Text or a name. A whole number is a name too, and accents compare equal however they were keyed."""

    def __init__(self, name: bool = True) -> None:
        self.name = name

    def read(self, value: Any, units: Units | None) -> str:
        if not isinstance(value, str):
            if isinstance(value, bool) or not isinstance(value, numbers.Integral):
                raise wrong_type(value, "text in quotes")
            return str(value)
        if not value.isprintable() and any(
            unicodedata.category(c) in ("Cc", "Cs") and (self.name or c not in "\n\r\t") for c in value
        ):
            raise InputError(f"{value[:40]!a} holds a control character. Remove it.")
        if self.name and not value.strip():
            raise InputError("the name is empty. Give one.")
        return unicodedata.normalize("NFC", value.strip()) if self.name else value

    def write(self, value: str) -> str:
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": ["string", "integer"]}


class Choice:
    """One of a few words, in any case. Each may stand for a value."""

    def __init__(self, *words: str, **meanings: Any) -> None:
        self.meanings = {word: word for word in words} | meanings

    def read(self, value: Any, units: Units | None) -> Any:
        if not isinstance(value, str):
            raise wrong_type(value, "one of " + ", ".join(f'"{word}"' for word in self.meanings))
        return self.meanings[chosen(value.strip(), self.meanings, "")]

    def write(self, value: Any) -> str:
        return next(word for word, meaning in self.meanings.items() if meaning == value)

    def schema(self) -> dict[str, Any]:
        return {"enum": list(self.meanings)}


class Flag:
    def read(self, value: Any, units: Units | None) -> bool:
        if isinstance(value, str) and value.strip().lower() in ("true", "false"):
            return value.strip().lower() == "true"
        if not isinstance(value, bool):
            raise wrong_type(value, "true or false")
        return value

    def write(self, value: bool) -> bool:
        return value

    def schema(self) -> dict[str, Any]:
        return {"type": "boolean"}


@dataclasses.dataclass(frozen=True)
class Listed:
    """A list, read as a tuple. With `lone`, a single item stands for a list of it."""

    item: Reader
    example: str
    length: int | None = None
    lone: bool = False
    distinct: bool = False

    def read(self, value: Any, units: Units | None) -> tuple[Any, ...]:
        if not is_list(value):
            if not self.lone or isinstance(value, Mapping):
                raise wrong_type(value, self.example)
            return (self.item.read(value, units),) * (self.length or 1)
        if self.length and len(value) != self.length:
            raise InputError(f"found {len(value)} values. Give {self.example}.")
        items = tuple(read_under(f"[{i}]", self.item, item, units) for i, item in enumerate(value))
        if self.distinct and len(set(items)) < len(items):
            raise InputError(f"one value is given twice. Give {self.example}.")
        return items

    def write(self, value: tuple[Any, ...]) -> Any:
        items = [self.item.write(item) for item in value]
        return items[0] if self.lone and self.length and items[0] == items[1] else items

    def schema(self) -> dict[str, Any]:
        size = {"minItems": self.length, "maxItems": self.length} if self.length else {}
        many = {"type": "array", "items": self.item.schema(), **size}
        return {"anyOf": [self.item.schema(), many]} if self.lone else many


@dataclasses.dataclass(frozen=True)
class Either:
    """`first` where the file's value passes `in_file`, else `second`; `in_model` tells them apart again."""

    first: Reader
    second: Reader
    in_file: Callable[[Any], bool] = lambda value: isinstance(value, str)
    in_model: Callable[[Any], bool] = lambda value: isinstance(value, str)

    def read(self, value: Any, units: Units | None) -> Any:
        return (self.first if self.in_file(value) else self.second).read(value, units)

    def write(self, value: Any) -> Any:
        return (self.first if self.in_model(value) else self.second).write(value)

    def schema(self) -> dict[str, Any]:
        return {"anyOf": [self.first.schema(), self.second.schema()]}


@dataclasses.dataclass(frozen=True)
class ByName:
    """A table whose keys are the user's own names."""

    item: Reader

    def read(self, value: Any, units: Units | None) -> Named[Any]:
        if not isinstance(value, Mapping):
            raise wrong_type(value, "a table of name = value")
        items = {}
        for key, item in value.items():
            name = NAME.read(key, units)
            if name in items:
                raise InputError("this name is given twice. Rename or remove one.", name)
            items[name] = read_under(name, self.item, item, units)
        return Named(items)

    def write(self, value: Mapping[str, Any]) -> dict[str, Any]:
        return {name: self.item.write(item) for name, item in value.items()}

    def schema(self) -> dict[str, Any]:
        return {"type": "object", "additionalProperties": self.item.schema()}


class Record:
    """A table with fixed keys, in any case, read as the dataclass `kind`."""

    def __init__(self, kind: type, /, **keys: tuple[Reader, str]) -> None:
        self.kind, self.keys = kind, keys
        self.folded = {key.casefold(): key for key in keys}
        self.defaults = {field.name: field.default for field in dataclasses.fields(kind)}
        self.required = [key for key in keys if self.defaults[key] is dataclasses.MISSING]

    def spelt(self, value: Any, also: tuple[str, ...] = ()) -> dict[str, Any]:
        """The table with its keys in their proper spelling, and those in `also` let through."""
        if not isinstance(value, Mapping):
            raise wrong_type(value, "a table with keys such as " + ", ".join(list(self.keys)[:3]))
        table: dict[str, Any] = {}
        for written, item in value.items():
            folded = str(written).strip().casefold()
            key = self.folded.get(folded, folded)
            if key not in self.keys and key not in also:
                shown = str(written)[:60]
                raise InputError(f'there is no key "{shown}". {suggestion(shown, self.keys)}', shown)
            if key in table:
                raise InputError(f'"{key}" is given twice, once as "{written}". Keep one.', key)
            table[key] = item
        return table

    def values(self, table: Mapping[str, Any], units: Units | None) -> dict[str, Any]:
        for key in self.required:
            if key not in table:
                raise InputError(f"this key is missing. Add it: {self.keys[key][1]}.", key)
        return {key: read_under(key, self.keys[key][0], item, units) for key, item in table.items()}

    def read(self, value: Any, units: Units | None) -> Any:
        return self.kind(**self.values(self.spelt(value), units))

    def write(self, value: Any) -> dict[str, Any]:
        given = ((key, reader, getattr(value, key)) for key, (reader, _) in self.keys.items())
        return {key: reader.write(item) for key, reader, item in given if item != self.defaults[key]}

    def schema(self) -> dict[str, Any]:
        keys = {key: {**reader.schema(), "description": text} for key, (reader, text) in self.keys.items()}
        required = {"required": self.required} if self.required else {}
        return {"type": "object", "properties": keys, **required, "additionalProperties": False}


NAME = Text()
