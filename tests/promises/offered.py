"""Everything that a program can rely on, as a list of facts.

python -m tests.promises.offered > tests/promises/release-NAME.txt
"""

import inspect
import json
import tempfile
from contextlib import chdir
from pathlib import Path

import typer
from typer.testing import CliRunner

import limitlp
from limitlp.cli import app
from tests.frames import ROOT, frame, with_paths

RUNS = (
    "collapse pitched-portal.toml",
    "verify tests/promises/format-1/model.toml tests/promises/format-1/result.json",
    "mechanisms follett.toml",
    "elastic follett.toml",
    "pushover follett.toml --geometry p-delta",
    "buckling armouti-20.toml --stages --constant",
    "deflections follett.toml",
    "deflections lavingia.toml --prescribed",
    "vogel follett.toml",
    "compare follett.toml",
    "design portal-design.toml",
    "shakedown two-span-shakedown.toml",
    "check follett.toml",
    "shapes W18x55",
    "batch follett.toml --jobs 1",
    "report follett.toml --output {folder}/report.html",
    "collapse table.toml",
    "collapse rolling-load.toml",
    "collapse heavy-post.toml",
    "elastic table.toml",
    "pushover table.toml",
    "pushover spread-strut.toml --spread --drop 0.02",
    "vogel follett.toml --peak",
    "convert follett.toml {folder}/follett.xlsx",
    "assess floor-beam.toml",
    "buckling free-beam.toml --lateral",
    "design free-beam-design.toml --catalogue IPE --assess",
)


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        if not parameter.name.startswith("_"):
            position = f" at {place}" if parameter.kind is parameter.POSITIONAL_OR_KEYWORD else ""
            optional = parameter.default is not parameter.empty
            yield f"{name} takes {parameter.name}{position}" + ", optionally" * optional


def python_names():
    for name in limitlp.__all__:
        offered = getattr(limitlp, name)
        yield f"limitlp has {name}"
        if not inspect.isclass(offered):
            yield from parameters(name, offered)
        elif issubclass(offered, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in offered.__mro__[1:-1])
        else:
            for attribute in {*dir(offered), *getattr(offered, "__dataclass_fields__", ())}:
                if not attribute.startswith("_"):
                    yield f"{name} has {attribute}"
                    if callable(method := getattr(offered, attribute, None)):
                        yield from parameters(f"{name}.{attribute}", method)
    for name in ("FrameBuilder", "Hinge", "BatchRow"):
        yield from parameters(name, getattr(limitlp, name))


def flags(command, name="limitlp"):
    for parameter in command.params:
        yield from (f"`{name}` takes {flag}" for flag in parameter.opts)
    for word, inner in getattr(command, "commands", {}).items():
        yield f"`{name}` takes {word}"
        yield from flags(inner, f"{name} {word}")


def keys(value, path):
    if isinstance(value, dict):
        for key, item in value.items():
            yield f"{path}.{key}"
            yield from keys(item, f"{path}.{key}")
    elif isinstance(value, list) and value:
        yield from keys(value[0], f"{path}[]")


def json_keys():
    with tempfile.TemporaryDirectory() as folder, chdir(ROOT):
        for line in RUNS:
            run = CliRunner().invoke(
                app, [*with_paths(line.format(folder=Path(folder))), "--json"], catch_exceptions=False
            )
            yield from keys(json.loads(run.stdout), line.split()[0])
    yield from keys(limitlp.follett(frame("follett")).to_dict(), "follett")
    yield from keys(limitlp.try_mechanism(frame("follett"), hinges=list("ABDE")).to_dict(), "try_mechanism")


def offered():
    return {*python_names(), *flags(typer.main.get_command(app)), *json_keys()}


if __name__ == "__main__":
    print("\n".join(sorted(offered())))
