"""The command that runs many models."""

import glob
import json
import sys
from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

import limitlp
from limitlp.cli.app import Json, command, status_line
from limitlp.drawing.blocks import Table, down
from limitlp.errors import InputError, chosen

CONNECT_SECONDS = 10


@command("batch frames/*.toml --jobs 4 --output factors.csv")
def batch(
    files: Annotated[list[Path], typer.Argument(help="Models, or folders of them.", metavar="FILES...")],
    analysis: Annotated[
        str, typer.Option(help="collapse, assess, pushover, elastic, buckling, deflections, vogel or shakedown.")
    ] = "collapse",
    geometry: Annotated[str | None, typer.Option(help="For pushover, elastic and vogel.")] = None,
    jobs: Annotated[int | None, typer.Option(help="Local processes. Default: one for each core.", metavar="N")] = None,
    scheduler: Annotated[str | None, typer.Option(help="Run on this Dask cluster.", metavar="ADDRESS")] = None,
    output: Annotated[
        Path | None, typer.Option(help="Write rows here, and resume from it.", metavar="FILE.csv")
    ] = None,
    as_json: Json = False,
) -> None:
    """Run one analysis over many models. A model that fails costs its own row, and exits 0."""
    from limitlp.drawing.text import laid_out
    from limitlp.elasticity.beams import GEOMETRIES

    if geometry and analysis.lower() not in ("pushover", "elastic", "vogel"):
        raise InputError("only pushover, elastic and vogel have a geometry. Add --analysis pushover.", "--geometry")
    options = {"geometry": chosen(geometry, GEOMETRIES, "--geometry")} if geometry else {}
    paths = [path for given in files for path in _expanded(given)]
    if not paths:
        raise InputError("there is no .toml, .json or .xlsx file there. Name the models.", "FILES")
    try:
        with _cluster(scheduler) as executor, status_line() as status:
            rows = limitlp.batch(
                paths,
                analysis,
                options=options,
                executor=executor,
                jobs=jobs,
                output=output,
                progress=lambda done, total: status(f"{done} of {total} models"),
            )
    except KeyboardInterrupt:
        print("Interrupted." + " Run the same command again to resume." * bool(output), file=sys.stderr)
        raise typer.Exit(130) from None
    if as_json:
        print(json.dumps({"rows": [row.to_dict() for row in rows]}))
        return
    shown = [
        row
        for row in rows
        if not output or len(rows) <= 30 or row.status != "ok" or row.verdict not in (None, "passes")
    ]
    table = Table(
        "",
        ("model", "status", "load factor", ""),
        [(r.model, r.status, down(r.load_factor), r.message) for r in shown],
    )
    answered = sum(row.status == "ok" for row in rows)
    print(laid_out([table, f"{answered} of {len(rows)} answered." + f" The rows are in {output}" * bool(output)]))


def _expanded(path: Path) -> list[Path]:
    """Some shells leave a pattern to the program."""
    if path.is_dir():
        return sorted(
            each
            for each in path.iterdir()
            if each.suffix.lower() in (".toml", ".json", ".xlsx") and each.name[:2] != "~$"
        )
    return [path] if path.exists() else sorted(map(Path, glob.glob(str(path)))) or [path]


@contextmanager
def _cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'this needs Dask. From limitlp\'s folder, run: pip install ".[cluster]"', "--scheduler"
        ) from None
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no scheduler answers at {address} ({error}). Check that it is running.", "--scheduler"
        ) from None
    with client:
        yield client.get_executor(pure=False)
