"""Draw the manual's pictures."""

from pathlib import Path

import limitlp

HERE = Path(__file__).parent


def load(name):
    return limitlp.load(HERE.parent / "examples" / f"{name}.toml")


for name, result in {
    "pitched-portal": limitlp.collapse(load("pitched-portal")),
    "two-storey": limitlp.mechanisms(load("two-storey")),
    "follett": limitlp.pushover(load("follett"), geometry="p-delta"),
}.items():
    result.plot().savefig(HERE / f"{name}.png", dpi=90)
