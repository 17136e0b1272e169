"""The second-order peaks that a report has time for."""

from __future__ import annotations

import dataclasses
import math
import shlex
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from limitlp.analyses.pushover import PushoverResult, path_under
from limitlp.errors import ConstantLoadError, InputError, NoAnswerError, NoCollapseError, listed
from limitlp.model.frame import Frame
from limitlp.model.parts import Named
from limitlp.results.records import Caution
from limitlp.results.tables import under
from limitlp.stepping.loading_path import FEW_MEMBERS

# With more members than these, one path takes about a minute.
MOST_IN_PLANE, MOST_IN_SPACE, MOST_WITH_FIBRES = 3000, 500, 120


class _OutOfTimeError(Exception):
    pass


@dataclass
class Peaks:
    """Each combination's peak, as far as they were found. `left_out` says what was not, and how to ask for it."""

    factors: dict[str | None, float] = field(default_factory=dict)
    paths: dict[str | None, PushoverResult] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
    unfailing: list[str | None] = field(default_factory=list)

    @property
    def weakest(self) -> str | None:
        return min(self.factors, key=lambda name: self.factors[name], default=None)

    @property
    def lowest(self) -> float | None:
        return self.factors.get(self.weakest)

    @property
    def path(self) -> PushoverResult | None:
        return self.paths.get(self.weakest)

    def reached(self, name: str | None) -> bool:
        return name not in self.paths or self.paths[name].peak_reached

    def cautions(self, frame: Frame) -> Iterator[Caution]:
        """Of every combination as it passes the lowest peak, and of whatever was left out."""
        yield from (Caution("not-checked", (), line) for line in self.left_out)
        if self.paths:
            lowest = min(self.paths.values(), key=lambda path: path.peak_load_factor)
            others = tuple(path for path in self.paths.values() if path is not lowest)
            unfailing = Named((name, math.inf) for name in self.unfailing if name is not None)
            yield from dataclasses.replace(lowest, combinations=unfailing, _others=others, _whole=frame)._cautions()


def peaks_of(
    frame: Frame, names: Sequence[str | None], spread: bool, deadline: float, progress: Callable[[str], None] | None
) -> Peaks:
    """Follow each combination past its peak, in the order given, until the clock reaches `deadline`."""
    what = "The peak with spread of yield" if spread else "The second-order peak"
    command = "limitlp pushover MODEL " + ("--spread" if spread else "--geometry stability")
    if len(frame.members) > (MOST_WITH_FIBRES if spread else MOST_IN_SPACE if frame.in_space else MOST_IN_PLANE):
        return Peaks(left_out=[f"{what} is left out, as it is slow in a frame this large. Run `{command}`."])

    def on_each_step(message: str) -> None:
        if time.monotonic() > deadline:
            raise _OutOfTimeError
        if progress:
            progress(message)

    # A small frame's falling branch is quick, and worth seeing. Fibres are only wanted for their peak.
    geometry = "stability"
    is_small = len(frame.members) <= FEW_MEMBERS and not frame.in_space
    drop = 0.005 if spread else 0.3 if is_small else 0.02
    found = Peaks()
    for index, name in enumerate(names):
        # Fibres are slow in a large frame, and a code makes many combinations. Each is then left once it cannot govern.
        is_hurried = frame.combination_rule or (spread and not is_small)
        enough = min(found.factors.values(), default=math.inf) if is_hurried else math.inf
        try:
            found.paths[name] = path = path_under(
                frame, name, geometry=geometry, spread=spread, drop=drop, progress=on_each_step, enough=enough
            )
            found.factors[name] = path.peak_load_factor
        except InputError as error:
            return Peaks(left_out=[f"{what} is left out. {error.place}: {error.problem}"])
        except ConstantLoadError:
            found.factors[name] = 0.0
        except NoCollapseError:
            found.unfailing.append(name)
        except NoAnswerError as error:
            found.left_out.append(f"{what}{under(name)} was not found: {error.problem}")
        except _OutOfTimeError:
            rest = [each for each in names[index:] if each is not None]
            which = f" under {listed(rest)}" * bool(rest)
            command += f" --combination {shlex.quote(rest[0])}" if len(rest) == 1 else ""
            found.left_out.append(f"{what}{which} is left out for time. Raise --time-limit, or run `{command}`.")
            break
    return found
