"""A steel section as the codes' rules see it: its upright form, the axis that it bends about, and its stresses."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from limitlp.mechanics.arrays import Array
from limitlp.model.members.properties import POISSON, Properties, Steel, about_weak_axis, turned_form
from limitlp.sections.forms import Angle, Box, Channel, Form, OnItsSide, Plates, Rectangle, SlopedFlanges, Tee, Tube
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
    """A flange, web or wall at each place: its slenderness over the most at which it can hinge, reach Mp, and yield.

    `elastic_ratio` is the stress over what the part can take if it cannot reach Mp.
    """

    to_hinge: Array | float
    to_reach_Mp: Array | float
    to_yield: Array | float
    elastic_ratio: Array

    @property
    def section_class(self) -> Array:
        return np.select([np.less_equal(each, 1) for each in self[:3]], [1, 2, 3], 4)


@dataclass(frozen=True)
class CrossSection:
    """Dimensions and stresses are in the model's units. Strengths are characteristic, with no factor.

    They follow the dimensions, unless the section is `named` in the model, with values from a table or from the user.
    """

    steel: Steel
    named: Properties | None = None  # as a space frame has them
    member_factor: float = 1.0  # on the resistance to buckling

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

    @property
    def factor(self) -> float:
        """On the resistance of the section itself."""
        return self.steel.design_fy / self.steel.fy

    @cached_property
    def turned(self) -> CrossSection:
        """About its other axis."""
        steel = dataclasses.replace(self.steel, form=turned_form(self.steel.form))
        named = self.named and dataclasses.replace(about_weak_axis(self.named), My=self.named.My_weak)
        return CrossSection(steel, named, self.member_factor)

    @property
    def is_hollow(self) -> bool:
        return isinstance(self.form, Box | Tube)

    @property
    def is_an_i(self) -> bool:
        return isinstance(self.form, Plates)

    @property
    def bends_by_the_rules(self) -> bool:
        """Whether the rules here cover its bending."""
        is_channel = isinstance(self.form, Channel) and not self.weak
        return is_channel or isinstance(self.form, Plates | Box | Tube | Rectangle)

    @cached_property
    def squash_load(self) -> float:
        return self.named.Np / self.named.phi if self.named else self.area * self.steel.fy

    @cached_property
    def plastic_moment(self) -> float:
        if self.named:
            return min(self.named.sagging, self.named.hogging) / self.named.phi
        return self.shape_factor * self.elastic_modulus * self.steel.fy

    @cached_property
    def yield_moment(self) -> float:
        given = self.named.My / self.named.phi if self.named else np.nan
        return given if given < self.plastic_moment else self.plastic_moment / self.shape_factor

    @cached_property
    def EI(self) -> float:
        return self.named.EI if self.named else self.steel.E * float(layers_of(self.steel.form).inertia[0])

    @cached_property
    def GJ(self) -> float:
        return self.named.GJ if self.named else self.steel.E / (2 + 2 * POISSON) * self.form.torsion().J

    @cached_property
    def EA(self) -> float:
        return self.steel.E * self.squash_load / self.steel.fy

    @cached_property
    def depth(self) -> float:
        return self.steel.form.depth()

    @cached_property
    def flange_gap(self) -> float:
        """Between the flanges' centres; or its depth, if it has none in the plane of bending."""
        return self.depth - (self.form.tf if isinstance(self.form, Plates | Channel) and not self.weak else 0.0)

    @cached_property
    def EIw(self) -> float:
        """The stiffness in warping. Only an I and a channel have any to speak of."""
        form = self.form
        if isinstance(form, Plates):
            return (self.EI if self.weak else self.turned.EI) * (form.h - form.tf) ** 2 / 4
        if isinstance(form, Channel):
            flange = (form.b - form.tw / 2) * form.tf
            web = (form.h - form.tf) * form.tw
            share = (3 * flange + 2 * web) / (6 * flange + web)
            return self.steel.E * flange * (form.b - form.tw / 2) ** 2 * (form.h - form.tf) ** 2 * share / 12
        return 0.0

    def critical_moment(self, length: Array) -> Array:
        """Under a uniform moment, between forks."""
        euler = np.pi**2 / length**2
        return np.sqrt(euler * self.turned.EI * (self.GJ + euler * self.EIw))

    def critical_load(self, length: Array) -> Array:
        """Between forks, by bending about either principal axis, by twisting, or by both together."""
        by_bending, by_twisting = self._buckling_stiffnesses
        euler = np.pi**2 / np.asarray(length)[..., None, None] ** 2
        return np.linalg.eigvalsh(euler * by_bending + by_twisting)[..., 0]

    @cached_property
    def _buckling_stiffnesses(self) -> tuple[Array, Array]:
        """Over its two movements and its twist, scaled so that an axial force acts alike on each.

        The first grows with π²/L², and the second does not.
        """
        edges = self._plain_form.edges().centred()
        y, z = self._shear_centre
        inertia = edges.second_moments()
        polar = np.trace(inertia) / edges.area() + y**2 + z**2
        bending = np.diag([0, 0, self.EIw])
        bending[:2, :2] = self.steel.E * inertia
        inverse = np.linalg.inv(np.linalg.cholesky([[1, 0, z], [0, 1, -y], [z, -y, polar]]))
        return inverse @ bending @ inverse.T, inverse @ np.diag([0, 0, self.GJ]) @ inverse.T

    @cached_property
    def _plain_form(self) -> Form:
        """Upright, and not mirrored."""
        kind = next((kind for kind in (Angle, Channel) if isinstance(self.form, kind)), None)
        return kind(*dataclasses.astuple(self.form)) if kind else self.form

    @cached_property
    def _shear_centre(self) -> Array:
        """From the centroid of `_plain_form`."""
        form = self._plain_form
        centroid = form.edges().start[0] - form.edges().centred().start[0]
        if isinstance(form, Angle):
            return form.t / 2 - centroid
        if isinstance(form, Tee):
            return [form.h - form.tf / 2, 0] - centroid
        if isinstance(form, Channel):
            width = form.b - form.tw / 2
            behind = 3 * width**2 * form.tf / (6 * width * form.tf + (form.h - form.tf) * form.tw)
            return [0, form.tw / 2 - behind] - centroid
        return np.zeros(2)
