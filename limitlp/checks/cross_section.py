"""A steel section as the codes' rules see it: its upright form, the axis that it bends about, and its stresses."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.model.members.properties import Steel
from limitlp.sections.forms import Form, OnItsSide, Plates, SlopedFlanges
from limitlp.sections.profile import area_and_modulus
from limitlp.sections.stack import layers_of


class Stresses(NamedTuple):
    """Elastic stresses at some places, over fy, with compression positive: the mean, and what bending adds."""

    axial: Array
    bending: Array  # at the extreme fibre, about the axis in question
    sideways: Array  # likewise, about the other axis

    @property
    def greatest(self) -> Array:
        return np.maximum(self.axial + self.bending + self.sideways, 0)


class Part(NamedTuple):
    """A flange, web or wall: whether it lets the section hinge and reach Mp, at each place.

    `elastic_ratio` is the stress over what the part can take if it does not.
    """

    hinges: Array | bool
    reaches_Mp: Array | bool
    elastic_ratio: Array


@dataclass(frozen=True)
class CrossSection:
    """Dimensions and stresses are in the model's units."""

    steel: Steel

    @cached_property
    def weak(self) -> bool:
        """Whether it bends about its weak axis."""
        return isinstance(self.steel.form, OnItsSide)

    @cached_property
    def form(self) -> Form:
        """As it stands upright. The codes take a sloping flange at its mean thickness."""
        form = self.steel.form
        form = form.upright if isinstance(form, OnItsSide) else form
        return form.with_parallel_flanges() if isinstance(form, SlopedFlanges) else form

    @cached_property
    def area(self) -> float:
        if isinstance(self.form, Plates):
            return area_and_modulus(self.form)[0]
        return float(layers_of(self.form).area[0])

    @cached_property
    def elastic_modulus(self) -> float:
        return float(layers_of(self.steel.form).elastic_modulus[0])

    @cached_property
    def shape_factor(self) -> float:
        return float(layers_of(self.steel.form).modulus[0]) / self.elastic_modulus

    @cached_property
    def weak_radius(self) -> float:
        """Of gyration."""
        return float(np.sqrt(layers_of(OnItsSide(self.form)).inertia[0] / self.area))
