"""The two pages of the reference that are written from the code itself."""

import inspect
import re

import typer

import limitlp
from limitlp.cli import app
from limitlp.cli.app import TASKS

COMMANDS = """\
# Commands

This page is written from each command's `--help`. Every command also takes `--verbose` or `-v`, which shows each route,
round and step on standard error. `limitlp --version` prints the release.

| exit status | meaning | in Python |
|---|---|---|
| 0 | Answered. | |
| 1 | Answered, and `assess`, `verify`, `compare`, `--require` or `--strict` failed. | |
| 2 | The input is at fault. | `InputError` |
| 3 | No answer exists, or none was reached. | `NoAnswerError` |
"""
API = """\
# Python

This page is written from the docstrings. The public interface is what `import limitlp` exports, and each command is a
call of the function of the same name.

```python
import limitlp

frame = (
    limitlp.FrameBuilder("Propped beam", units={"force": "kN", "length": "m"})
    .node("A", 0, 0)
    .node("B", 8, 0)
    .support("A", "fixed")
    .support("B", "roller")
    .section("beam", shape="IPE 300", fy="355 MPa")
    .member("AB", "A", "B", "beam")
    .load(member="AB", at=4, fy=-100)
    .build()
)
result = limitlp.collapse(frame)
print(round(result.load_factor, 3), [hinge.at for hinge in result.hinges])  # 1.673 [0.0, 4.0]
result.plot().savefig("beam.png")
```

A result is immutable, and its fields are its JSON keys. `print(result)` gives the terminal's text, and a notebook draws
it unasked. A record inside it, such as a `Hinge`, reads as `hinge.at` or `hinge["at"]`. Every result has these:

| name | meaning |
|---|---|
| `cautions` | The [cautions](cautions.md) that apply to it. |
| `to_dict()` | What `--json` prints, with `None` for an infinite factor. |
| `save(path)` | Writes that as JSON, or as a workbook if the name ends in `.xlsx`. |
| `plot(ax=None, *, floor=None, gridline=None)` | Draws it, and returns the matplotlib figure. |
"""
OF_EVERY_RESULT = ("cautions", "to_dict", "save", "plot")


def table(headings, rows):
    lines = [headings, ["---"] * len(headings), *([cell.replace("|", "\\|") for cell in row] for row in rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def commands_page():
    top, parts = typer.main.get_command(app), [COMMANDS.strip()]
    for task, names in TASKS.items():
        parts.append(f"## {task}")
        for name in names:
            inner = getattr(top.commands[name], "commands", {"": top.commands[name]})
            for word, command in inner.items():
                parts += _command(f"{name} {word}".strip(), command)
    return "\n\n".join(parts) + "\n"


def _command(name, command):
    def row(option):
        has_default = option.default not in (None, False) and "Default" not in (option.help or "")
        typed = f"{option.opts[0]} {option.metavar or ''}".strip()
        return f"`{typed}`", f"{option.help or ''} {f'Default: {option.default}.' * has_default}".strip()

    options = [each for each in command.params if each.opts[0].startswith("-") and each.name != "verbose"]
    example = inspect.cleandoc(command.epilog.partition("Example:")[2])
    said = [f"### {name}", command.help, f"```sh\n{example}\n```"]
    return said + [table(("option", "meaning"), map(row, options))] * bool(options)


def api_page():
    offered = {name: getattr(limitlp, name) for name in limitlp.__all__}
    kinds = {"Functions": [], "Models": [], "Results": [], "Errors": []}
    for name, each in offered.items():
        if not inspect.isclass(each):
            kinds["Functions"] += [f"### {name}", f"`{name}{_signature(each)}`", _prose(each)]
        elif issubclass(each, BaseException):
            kinds["Errors"].append((f"`{name}`", f"`{each.__base__.__name__}`", each.__doc__))
        else:
            kinds["Models" if name.startswith("Frame") else "Results"] += _class(name, each)
    kinds["Errors"] = [table(("name", "is a", "meaning"), kinds["Errors"])]
    return "\n\n".join([API.strip(), *(part for kind, own in kinds.items() for part in (f"## {kind}", *own))]) + "\n"


def _signature(function):
    """Without its annotations, which the descriptions put in words."""
    own = [each for name, each in inspect.signature(function).parameters.items() if name != "self" and name[0] != "_"]
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in own]))


def _prose(thing):
    """A docstring as Markdown, with each of its sections as a list."""
    text, *sections = re.split(r"(?m)^(Args|Attributes|Returns|Raises):\n", inspect.getdoc(thing))
    parts = [text.strip()]
    for heading, body in zip(sections[::2], sections[1::2]):
        entries = [" ".join(entry.split()) for entry in re.split(r"\n(?=    \S)", body)]
        if heading == "Returns":
            parts.append("**Returns:** " + " ".join(entries))
        else:
            lead = "- **Raises** " if heading == "Raises" else "- "
            parts.append("\n".join(lead + re.sub(r"^(\w+):", r"`\1`:", entry) for entry in entries))
    return "\n\n".join(parts)


def _class(name, cls):
    parts, is_result = [f"### {name}", _prose(cls)], hasattr(cls, "cautions")
    if name == "FrameBuilder":
        parts[1:] = [f"`{name}{_signature(cls)}`", f"{_prose(cls)} {_prose(cls.__init__)}"]
    fields = [each for each in getattr(cls, "__dataclass_fields__", ()) if each[0] != "_"]
    if rest := [f"`{each}`" for each in fields if f"- `{each}`:" not in parts[-1]]:
        parts.append(f"{'Also' if len(rest) < len(fields) else 'Fields'}: {', '.join(rest)}.")
    members = []
    for key, member in inspect.getmembers(cls):
        if key[0] != "_" and key not in fields and not (is_result and key in OF_EVERY_RESULT):
            called = _signature(member) if callable(member) else ""
            said = inspect.getdoc(member) if callable(member) or hasattr(member, "__get__") else ""
            members.append(f"- `{key}{called}`" + f": {' '.join((said or '').split())}" * bool(said))
    return parts + ["\n".join(members)] * bool(members)
