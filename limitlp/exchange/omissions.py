"""What a conversion did not carry over."""

from __future__ import annotations

from limitlp.errors import listed


class Omissions:
    """Each reason, with the things that it applies to."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], dict[str, None]] = {}

    def grave(self, reason: str, name: str = "") -> None:
        """It could change the answer, so the file is not analysed as it stands."""
        self._names.setdefault(("grave", reason), {})[name] = None

    def idealised(self, reason: str, name: str = "") -> None:
        """It was dropped or guessed, and could raise the answer a little. The file is analysed, with a caution."""
        self._names.setdefault(("idealised", reason), {})[name] = None

    def slight(self, reason: str, name: str = "") -> None:
        """It cannot raise the answer."""
        self._names.setdefault(("slight", reason), {})[name] = None

    def lines(self, *weights: str) -> list[str]:
        lines = []
        for (weight, reason), names in self._names.items():
            if weight in weights:
                lines.append(f"{reason}: {listed(filter(None, names))}" if any(names) else reason)
        return lines
