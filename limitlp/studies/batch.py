"""One analysis over many models, on any executor. A bad model or a dead worker costs one row."""

from __future__ import annotations

import concurrent.futures as futures
import dataclasses
import hashlib
import importlib
import json
import multiprocessing
import os
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import islice
from os import PathLike
from typing import Any, NamedTuple

from limitlp.errors import InputError, LimitLPError, chosen
from limitlp.exchange.opening import whole_frame
from limitlp.files.text import read_bytes
from limitlp.model.frame import Frame
from limitlp.studies.ledger import BatchRow, Ledger
from limitlp.studies.signature import signature
from limitlp.version import __version__

Source = str | PathLike[str] | Frame

# The field of each analysis's result that goes in the row.
FIGURES = {
    "collapse": "load_factor",
    "pushover": "peak_load_factor",
    "elastic": "first_hinge_load_factor",
    "buckling": "buckling_factor",
    "deflections": "load_factor",
    "vogel": "load_factor",
    "shakedown": "load_factor",
    "assess": "utilisation",
}


@dataclass(frozen=True)
class _Job:
    name: str
    source: Any  # a frame, a path, or the _File that a path becomes on its way to a worker
    fingerprint: str


def batch(
    models: Iterable[Source] | Mapping[str, Source],
    analysis: str | Callable[..., Any] = "collapse",
    *,
    options: Mapping[str, Any] | None = None,
    executor: futures.Executor | None = None,
    jobs: int | None = None,
    output: str | PathLike[str] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> list[BatchRow]:
    """Run one analysis over many models. A bad model costs its own row, and stops nothing.

    Args:
        models: Files or frames, or a mapping from names to them.
        analysis: A name, or a function from a frame to a result or a number.
        options: The analysis's keywords.
        executor: Any `concurrent.futures.Executor`. By default local processes do the work.
        jobs: How many of those. By default there is one for each core.
        output: A CSV file, to which each row goes as it finishes. Run again, and only the models that are new, changed
            or unfinished are analysed.
        progress: Called with the number of models done, and their total.

    Returns:
        A row for each model, in order.

    Raises:
        InputError: If the analysis is unknown, or `output` is some other file.
    """
    analysis = chosen(analysis, FIGURES, "analysis") if isinstance(analysis, str) else analysis
    options = dict(options or {})
    if jobs is not None and jobs < 1:
        raise InputError("give one job or more.", "jobs")
    label = signature([analysis, options, __version__])
    work = [
        _Job(name, source, _fingerprint(source, label) if output else "") for name, source in _named(models).items()
    ]
    with Ledger(output, has_verdicts=getattr(analysis, "__name__", analysis) == "assess") as ledger:
        rows = {job.name: row for job in work if (row := ledger.finished(job.name, job.fingerprint))}
        pending = [job for job in work if job.name not in rows]
        ledger.begin({job.name for job in pending})
        for row in _results(pending, partial(_analysed, analysis=analysis, options=options), executor, jobs):
            ledger.add(row)
            rows[row.model] = row
            if progress:
                progress(len(rows), len(work))
    return [rows[job.name] for job in work]


def _named(models: Iterable[Source] | Mapping[str, Source]) -> dict[str, Source]:
    if isinstance(models, Mapping):
        return {str(name): source for name, source in models.items()}
    sources = [models] if isinstance(models, str | PathLike | Frame) else models
    return {f"frame {i}" if isinstance(source, Frame) else str(source): source for i, source in enumerate(sources, 1)}


def _fingerprint(source: Source, label: str) -> str:
    content = json.dumps(source.to_dict()).encode() if isinstance(source, Frame) else _with_content(source).raw
    return "h" + hashlib.sha256(label.encode() + content).hexdigest()[:15]  # a letter keeps it text in a spreadsheet


class _File(NamedTuple):
    """A model's file travels with its job, as a cluster's workers may not see our files."""

    path: str
    raw: bytes
    error: InputError | None = None


def _with_content(path: str | PathLike[str]) -> _File:
    try:
        return _File(str(path), read_bytes(path))
    except InputError as error:
        return _File(str(path), b"", error)


def _packed(job: _Job) -> _Job:
    return job if isinstance(job.source, Frame) else dataclasses.replace(job, source=_with_content(job.source))


def _analysed(job: _Job, analysis: str | Callable[..., Any], options: dict[str, Any]) -> BatchRow:
    started = time.perf_counter()

    def row(status: str, message: str, **found: Any) -> BatchRow:
        return BatchRow(
            job.name,
            status,
            message=message,
            seconds=round(time.perf_counter() - started, 4),
            fingerprint=job.fingerprint,
            **found,
        )

    try:
        if isinstance(job.source, _File) and job.source.error:
            raise job.source.error
        frame = job.source if isinstance(job.source, Frame) else whole_frame(job.source.raw, job.source.path)[0]
        result = _function(analysis)(frame, **options)
        if hasattr(result, "failures"):  # an assessment
            peak = result.frame.load_factor
            governing = result.governing and result.governing.combination
            said = " ".join([f"{result.headline()}.", *(each.text for each in result.not_checked)])
            return row(
                "ok",
                said,
                load_factor=peak,
                combination=governing,
                verdict=result.verdict,
                utilisation=result.utilisation,
            )
        names = [FIGURES[analysis]] if isinstance(analysis, str) else list(FIGURES.values())
        figure = next((getattr(result, name) for name in names if hasattr(result, name)), result)
        if options.get("peak"):
            figure = getattr(result, "peak_load_factor", figure)
        if figure is None or not getattr(result, "peak_reached", True):
            return row("no answer", "the analysis ended before it reached this figure")
        slips = [] if isinstance(job.source, Frame) else list(frame.warnings)
        if kinds := dict.fromkeys(caution.kind for caution in getattr(result, "cautions", ())):
            slips.append(f"Cautions: {', '.join(kinds)}.")
        return row("ok", " ".join(slips), load_factor=float(figure), combination=getattr(result, "combination", None))
    except LimitLPError as error:
        error.file = ""
        return row("bad input" if isinstance(error, InputError) else "no answer", str(error).split("\n")[0])
    except Exception as error:
        return row("failed", f"{type(error).__name__}: {error}")


def _function(analysis: str | Callable[..., Any]) -> Callable[..., Any]:
    """A worker imports only the analysis that it runs."""
    if not isinstance(analysis, str):
        return analysis
    return getattr(importlib.import_module(f"limitlp.analyses.{analysis}"), analysis)


def _results(
    pending: list[_Job],
    analyse: Callable[[_Job], BatchRow],
    executor: futures.Executor | None,
    jobs: int | None,
) -> Iterator[BatchRow]:
    """A worker that dies breaks a process pool and all its jobs. Those are retried alone, to find the one at fault."""
    workers = min(jobs or os.cpu_count() or 1, max(len(pending), 1))
    queue, suspects = deque(pending), deque[_Job]()
    while queue or suspects:
        with ExitStack() as stack:
            pool = executor or _local_pool(stack, 1 if suspects else workers)
            alone = bool(suspects)
            window = 1 if alone else 2 * workers if executor is None else max(1000, 2 * workers)
            for job, outcome in _until_broken(pool, analyse, suspects if alone else queue, window):
                if isinstance(outcome, BatchRow):
                    yield outcome
                elif isinstance(outcome, futures.BrokenExecutor) and not alone:
                    suspects.append(job)
                    executor = None  # the caller's pool cannot be restarted, so local processes finish the run
                else:
                    yield BatchRow(
                        job.name,
                        "failed",
                        message=f"the worker died: {type(outcome).__name__}",
                        fingerprint=job.fingerprint,
                    )


def _until_broken(
    pool: futures.Executor, analyse: Callable[[_Job], BatchRow], queue: deque[_Job], window: int
) -> Iterator[tuple[_Job, Any]]:
    running: dict[futures.Future[BatchRow], _Job] = {}
    broken = False
    try:
        while running or (queue and not broken):
            for job in list(islice(queue, 0 if broken else window - len(running))):
                queue.popleft()
                try:
                    running[pool.submit(analyse, _packed(job))] = job
                except futures.BrokenExecutor as error:
                    broken = True
                    yield job, error
                    break
            for done in futures.wait(running, return_when=futures.FIRST_COMPLETED).done:
                outcome = futures.CancelledError() if done.cancelled() else done.exception() or done.result()
                broken |= isinstance(outcome, futures.BrokenExecutor)
                yield running.pop(done), outcome
    finally:
        for future in running:
            future.cancel()


def _local_pool(stack: ExitStack, workers: int) -> futures.Executor:
    # HiGHS keeps threads, which a forked copy of this process would lack. Ctrl-C is the parent's to handle.
    pool = futures.ProcessPoolExecutor(
        workers,
        multiprocessing.get_context("spawn"),
        initializer=signal.signal,
        initargs=(signal.SIGINT, signal.SIG_IGN),
    )

    def close(kind: Any, *_: Any) -> None:
        for process in list(pool._processes.values()) if kind else ():
            process.terminate()
        pool.shutdown(cancel_futures=True)

    stack.push(close)
    return pool
