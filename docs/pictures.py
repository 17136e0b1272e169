"""Draw the pictures that no snippet of the manual does: python -m docs.pictures. The report's needs Chromium."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import limitlp

IMAGES = Path(__file__).parent / "images"


def load(name):
    return limitlp.load(next(Path(__file__).parent.parent.glob(f"examples/*/{name}.toml")))


def column_curve():
    """A welded I, 160 mm square, as a pin-ended strut with a bow of L/1000."""
    model = load("spread-strut").to_dict()
    h, b, tw, tf = (model["sections"]["strut"]["plates"][key] for key in ("h", "b", "tw", "tf"))
    fy, modulus = model["sections"]["strut"]["fy"], model["sections"]["strut"]["E"]
    area, inertia = b * h - (b - tw) * (h - 2 * tf), (b * h**3 - (b - tw) * (h - 2 * tf) ** 3) / 12
    figure = Figure(figsize=(7, 4.4), layout="constrained")
    ax, slenderness = figure.add_subplot(), np.linspace(0.2, 2.4, 100)
    for name, alpha in (("a", 0.21), ("b", 0.34), ("c", 0.49)):
        phi = (1 + alpha * (slenderness - 0.2) + slenderness**2) / 2
        ax.plot(slenderness, 1 / (phi + np.sqrt(phi**2 - slenderness**2)), lw=1, label=f"EN 1993-1-1 curve {name}")
    aisc = np.where(slenderness <= 1.5, 0.658 ** (slenderness**2), 0.877 / slenderness**2)
    ax.plot(slenderness, aisc, "k--", lw=1, label="AISC 360 E3")
    for pattern, marker in (("eccs", "ko"), ("lehigh", "kx")):
        model["sections"]["strut"]["residual"], shares = pattern, []
        for each in slenderness[::9]:
            model["nodes"]["B"] = [0, float(each * np.pi * np.sqrt(modulus * inertia / (fy * area)))]
            peak = limitlp.pushover(limitlp.Frame.from_dict(model), spread=True, drop=0.02).peak_load_factor
            shares.append(peak * -model["loads"][0]["fy"] / (fy * area))
        ax.plot(slenderness[::9], shares, marker, ms=5, label=f'limitlp, residual = "{pattern}"')
    ax.set(xlabel="slenderness, √(squash load / Euler load)", ylabel="peak / squash load", ylim=(0, 1.05))
    ax.legend()
    return figure


def report():
    browser = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with tempfile.TemporaryDirectory() as folder:
        limitlp.report(limitlp.new("shed"), page := Path(folder, "shed.html"))
        flags = ["--headless", "--hide-scrollbars", "--window-size=1280,800", "--disable-background-networking"]
        flags += [f"--user-data-dir={folder}", f"--screenshot={IMAGES / 'report.png'}"]
        flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
        subprocess.run([browser, *flags, page.as_uri()], check=True, capture_output=True)


column_curve().savefig(IMAGES / "column-curve.png", dpi=90)
report()
