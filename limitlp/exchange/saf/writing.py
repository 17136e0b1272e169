"""A frame as a SAF workbook: metric, or imperial if its lengths are, with z up."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import pairwise
from typing import Any

import numpy as np

from limitlp.checks.codes import code_of
from limitlp.errors import InputError
from limitlp.exchange.omissions import Omissions
from limitlp.exchange.saf.book import UNITS
from limitlp.exchange.saf.floors import IN_A_FLOOR, PANEL_SHEETS
from limitlp.exchange.saf.sections import COLD_FORMED_IDS, FORM_CODES, HOT_FINISHED_IDS
from limitlp.exchange.saf.skeleton import STIFFNESSES, WAYS
from limitlp.files.sheets import Sheet
from limitlp.mechanics.arrays import Array
from limitlp.model.description import directions, lengths, load_sources, positions, properties
from limitlp.model.floors.levels import floor_nodes
from limitlp.model.floors.loads import loads_from_floor
from limitlp.model.floors.panels import plan_of
from limitlp.model.frame import Frame
from limitlp.model.loads.acting import placed
from limitlp.model.members.axes import member_axes
from limitlp.model.parts import ENDS, SPACE_DIRECTIONS, Load
from limitlp.sections.forms import (
    Angle,
    Box,
    Channel,
    OnItsSide,
    Plates,
    Polygon,
    Rectangle,
    Tube,
    is_symmetric_about_its_web,
)
from limitlp.sections.shapes import DENSITY, HOT_FINISHED, find_shape
from limitlp.units import FORCE, LENGTH, Units

NO_CASE = "all"
# The keys that the format has no place for.
_NOT_OF_FRAME = (
    "trains",
    "ranges",
    "hinges",
    "design",
    "bow",
    "idealised",
    "service",
    "limits",
    "shear_deformation",
    "partial_factors",
)
_NOT_OF_MEMBER = ("joint_Mp", "rigid_ends", "haunch", "restraints", "load_height")
_NOT_OF_SECTION = (
    *("Nc", "interaction", "phi", "hardening", "rotation_capacity", "My", "residual", "Tp", "GAs", "GAs_weak"),
    *("family", "cost", "Mp_min", "Mp_max", "max_depth"),
)


class SafWriter:
    def __init__(self, frame: Frame, omitted: Omissions) -> None:
        self.frame = frame
        self.omitted = omitted
        self._rows = defaultdict[str, list[dict[str, Any]]](list)
        if frame.units is None:
            self.omitted.slight("the model has no units, so kN and m are assumed")
        own = frame.units or Units("kN", "m")
        self._imperial = own.length in ("ft", "in")
        wanted = Units("kip", "ft") if self._imperial else Units("kN", "m")
        self._force, self._length = (own.size(each) / wanted.size(each) for each in (FORCE, LENGTH))
        self._degree = 9 / 5 if self._imperial else 1.0  # the file's, in one of the model's
        # The model's x, y and z, as rows.
        self._axes = np.eye(3) if frame.up == "z" else np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])

    def sheets(self) -> list[Sheet]:
        frame, data = self.frame, self.frame.to_dict()
        for name, point in positions(frame).items():
            self._add("StructuralPointConnection", name, **self._coordinates(self._turned(point) * self._length))
        for table, keys in (("", _NOT_OF_FRAME), ("members", _NOT_OF_MEMBER), ("sections", _NOT_OF_SECTION)):
            for name, record in data[table].items() if table else [("", data)]:
                for key in (key for key in keys if key in record):
                    self.omitted.grave(f"the format has no place for {key}", name)
        for name in frame.sections:
            self._section(name)
        for name in frame.members:
            self._member(name)
        for name, support in frame.supports.items():
            self._support(name, support)
        for number, load in enumerate(frame.loads, 1):
            if load.pressure is not None:
                self._pressure(f"L{number}", load)
            else:
                self._load(f"L{number}", next(loads_from_floor(frame, load)) if load.floor else placed(frame, load))
        for name in frame.floors:
            self._floor(name)
        self._cases()

        settings = {"Name": frame.title, "Source application": "limitlp", "Global coordinate system": "Z vertical"}
        settings |= {"LCS of cross-section": "ZYX", "System of units": ("Metric", "Imperial")[self._imperial]}
        settings["National code"] = "IBC" if code_of(frame) == "aisc" else "EC-Standard-EN"
        sheets = [
            Sheet.of("Project", [("Name", frame.title)]),
            Sheet.of("Model", [*settings.items(), ("SAF Version", "2.2.0")]),
        ]
        for name, rows in self._rows.items():
            headings = list(dict.fromkeys(key for row in rows for key in row))
            sheets.append(Sheet.of(name, [headings, *([row.get(key) for key in headings] for row in rows)]))
        return sheets

    def _add(self, sheet: str, name: str, **cells: Any) -> None:
        """A cell may be (value in kN and m or in kip and ft, kind), and is then written in the format's unit."""
        row: dict[str, Any] = {"Name": name}
        for key, cell in cells.items():
            key = key.replace("_", " ")
            if isinstance(cell, tuple):
                (unit, size), value = UNITS[cell[1]][self._imperial], cell[0]
                key = f"{key} [{unit}]"
                cell = (
                    "; ".join(f"{x / size:.12g}" for x in value)
                    if np.ndim(value)
                    else float(f"{value / size:.15g}") + 0.0
                )
            row[key] = cell
        self._rows[sheet].append(row)

    def _turned(self, vector: Any) -> Array:
        return np.array([each or 0.0 for each in vector]) @ self._axes[: len(vector)]

    def _coordinates(self, point: Array) -> dict[str, Any]:
        return {f"Coordinate {way}": (x, "length") for way, x in zip("XYZ", point)}

    def _section(self, name: str) -> None:
        section = self.frame.sections[name]
        found = properties(self.frame)[name]
        stress = self._force / self._length**2
        nominal = (50 * 144, 29000 * 144) if self._imperial else (355e3, 210e6)
        fy, E = (found.steel.fy * stress, found.steel.E * stress) if found.steel else nominal
        E = nominal[1] if math.isnan(E) else E
        size = UNITS["stress"][self._imperial][1]
        given: dict[str, Any] = {
            "Type": "Steel",
            "Subtype": "Cold formed" if section.finish == "cold" else None,
            "Quality": section.grade or f"fy {fy / size:.4g}",
            "Unit mass": (DENSITY, "density"),
        }
        given |= {"E modulus": (E, "stress"), "G modulus": (E / 2.6, "stress"), "Poisson coefficient": 0.3}
        self._add(
            "StructuralMaterial",
            name,
            **given,
            Thermal_expansion=found.expansion / self._degree,
            Design_properties=f"1|{fy / size:.12g}",
        )

        cells: dict[str, Any] = {"Material": name}
        form = found.steel.form if found.steel else None
        form = form.upright if isinstance(form, OnItsSide) else form
        if found.steel and not self.frame.in_space and not is_symmetric_about_its_web(found.steel.form):
            self.omitted.grave("a plane frame's members are held in its plane, which these sections would leave", name)
        if found.steel and any(
            getattr(section, key) for key in ("Mp", "Np", "EI", "EA", "Mp_weak", "EI_weak", "GJ", "mass")
        ):
            self.omitted.grave("figures that overrule a shape's own are left out", name)
        if section.shape:
            shape = find_shape(section.shape)
            cells |= {"Cross-section type": "Manufactured", "Profile": shape.name.replace(" ", "")}
            # Under ZYX the annex's pictures face the model's negative z.
            codes = FORM_CODES[type(shape.form)]
            facing = (isinstance(shape.form, Angle | Channel) and not section.mirrored, False)
            cells["Form code"] = next(code for code, own in codes.items() if own == facing)
            if shape.family in HOT_FINISHED:
                described = COLD_FORMED_IDS if section.finish == "cold" else HOT_FINISHED_IDS
                cells["Description ID of the profile"] = described[shape.family != "CHS"]
        elif isinstance(form, Polygon):
            points = form.edges().centred().start[:, ::-1] * (-1, 1) * self._length / UNITS["size"][self._imperial][1]
            contour = "|".join(f"{y:.10g}; {z:.10g}" for y, z in points)
            self._add("CompositeShapeDef", name, Material_name_1=name, Polygon_contour_1=contour)
            cells |= {"Cross-section type": "General", "Profile": name}
        elif form:
            kind, keys = _PARAMETRIC[type(form)]
            sizes = [getattr(form, key) * self._length for key in keys.split()]
            cells |= {"Cross-section type": "Parametric", "Shape": kind, "Parameters": (sizes, "size")}
        else:
            self.omitted.grave("a section given as numbers has only its properties, in a nominal steel", name)
            moment = self._force * self._length / fy
            bending = self._force * self._length**2 / E
            figures = {"A": (found.Np / found.phi * self._force / fy, "area"), "Iy": (found.EI * bending, "inertia")}
            figures |= {
                "Iz": (found.EI_weak * bending, "inertia"),
                "Wplz": (found.Mp_weak / found.phi * moment, "modulus"),
            }
            if math.isfinite(Mp := min(found.sagging, found.hogging)):
                cells["Wply"] = Mp / found.phi * moment, "modulus"
            elif math.isfinite(found.Np):  # a bar that only its squash load limits
                cells["Wply"] = 0.0, "modulus"
            cells |= {"Cross-section type": "Numerical"} | {key: x for key, x in figures.items() if 0 < x[0] < math.inf}
        self._add("StructuralCrossSection", name, **cells)

    def _left(self, name: str) -> Array:
        """Towards a member's left-hand face."""
        if self.frame.in_space:
            return member_axes(self.frame)[list(self.frame.members).index(name), 1] @ self._axes
        member = self.frame.members[name]
        at = positions(self.frame)
        x, y = np.subtract(at[member.end], at[member.start]) / lengths(self.frame)[name]
        return self._turned([-y, x])

    def _member(self, name: str) -> None:
        member = self.frame.members[name]
        at = positions(self.frame)
        web = self._left(name)
        weak = self.frame.sections[member.section].axis == "weak"
        if weak:
            web = np.cross(web, self._turned(np.subtract(at[member.end], at[member.start]))) / lengths(self.frame)[name]
        if ";" in member.start + member.end or (member.end_section and "," in member.section + member.end_section):
            raise InputError("the format uses ; and , to part names. Rename its nodes or sections.", f"members.{name}")
        cells: dict[str, Any] = {
            "Cross section": member.section,
            "Nodes": f"{member.start}; {member.end}",
            "Segments": "Line",
        }
        cells |= {"LCS": "Z by vector", "LCS Rotation [deg]": 0, **self._coordinates(web), "System line": "Centre"}
        cells |= {f"Analysis {way} Eccentricity of {end} Node": (0, "size") for way in "YZ" for end in ("Beg", "End")}
        behaviour = "Tension only" if member.tension_only else "Compression only" if member.compression_only else None
        cells["Behaviour in analysis"] = behaviour or "Standard"
        if member.end_section:
            cells["Arbitrary definition"], pair = name, f"{member.section},{member.end_section}"
            self._add("StructuralCurveMemberVarying", name, Cross_sections_1=pair, Span_1=1, Alignment_1="Centre")
        self._add("StructuralCurveMember", name, **cells)
        for end, position in zip(ENDS, ("Begin", "End")):
            joint = getattr(member.joint_stiffness, end, None) or math.inf
            free = () if behaviour else member.releases(end)
            bending = [0.0 if axis in free else joint for axis in (("weak", "strong") if weak else ("strong", "weak"))]
            axial, torque = (0.0 if force in free else math.inf for force in ("axial", "torque"))
            if min(axial, torque, *bending) < math.inf:
                cells = self._restraints([axial, math.inf, math.inf, torque, *bending])
                self._add("RelConnectsStructuralMember", f"{name} {end}", Member=name, Position=position, **cells)

    def _floor(self, name: str) -> None:
        floor = self.frame.floors[name]
        first, *others = floor_nodes(self.frame)[name]
        if floor.holds_beams:
            self.omitted.slight("the format cannot say that a floor holds its beams sideways", name)
        for node in others if floor.rigid else ():
            self._add(
                "RelConnectsRigidLink", f"{name} {node}", Nodes=f"{first}; {node}", Hinge_position="End", **IN_A_FLOOR
            )
        if not any(load.floor == name and load.pressure is not None for load in self.frame.loads):
            return
        # The panel's x runs along the deck, so it is the members along its y that carry it.
        along = self._turned(np.eye(3)["xyz".index(floor.span or "x")])
        spans = {"LCS Type": "x by vector", **self._coordinates(along), "LCS Rotation [deg]": 0}
        spans["Distribution to"] = "One way - Y" if floor.span else "Two way"
        for number, panel in enumerate(plan_of(self.frame, name).panels, 1):
            nodes = [node for node, _ in panel.sides]
            if any(first[1] != second[0] for first, second in pairwise(panel.sides)):
                self.omitted.grave("the format has no panel with an island in it", name)
            cells = {"Type": "Beams and edges", "Nodes": "; ".join(nodes), "Edges": "; ".join(["Line"] * len(nodes))}
            self._add(PANEL_SHEETS[0], f"{name} {number}", **cells, **spans)

    def _pressure(self, name: str, load: Load) -> None:
        if load.constant:
            self.omitted.grave("the format has no constant loads, so these grow with the rest", name)
        cells: dict[str, Any] = {"Direction": "Z", "Type": "Standard", "Force action": "On 2D member distribution"}
        cells["Value"] = (load.pressure or 0) * self._force / self._length**2, "pressure"
        cells |= {"Load case": load.case or self._no_case(), "Coordinate system": "Global", "Location": "Length"}
        for number in range(1, len(plan_of(self.frame, str(load.floor)).panels) + 1):
            panel = {"2D Member Distribution": f"{load.floor} {number}"}
            self._add("StructuralSurfaceAction", f"{name} {number}", **cells, **panel)

    def _restraints(self, stiffnesses: Any) -> dict[str, Any]:
        cells: dict[str, Any] = {
            way: {0: "Free", math.inf: "Rigid"}.get(x, "Flexible") for way, x in zip(WAYS, stiffnesses)
        }
        for way, key, stiffness in zip(WAYS, STIFFNESSES, stiffnesses):
            if cells[way] == "Flexible":
                per = (self._length, "coil") if way[0] == "f" else (1 / self._length, "spring")
                cells[f"Stiffness {key}"] = stiffness * self._force * per[0], per[1]
        return cells

    def _support(self, node: str, support: Any) -> None:
        springs = getattr(support, "springs", {})
        out_of_plane = set(SPACE_DIRECTIONS) - set(directions(self.frame))
        own = [springs.get(way, math.inf if way in support or way in out_of_plane else 0.0) for way in SPACE_DIRECTIONS]
        if getattr(support, "angle", 0):
            self.omitted.grave("the format has no place for a support's angle", node)
        stiffnesses = np.reshape(own, (2, 3))[:, abs(self._axes).argmax(axis=0)].ravel().tolist()
        self._add(
            "StructuralPointSupport",
            node,
            Type="Custom",
            Boundary_condition="In node",
            Node=node,
            **self._restraints(stiffnesses),
        )

    def _load(self, name: str, load: Load) -> None:
        case = {"Load case": load.case or self._no_case()}
        if load.constant:
            self.omitted.grave("the format has no constant loads, so these grow with the rest", name)
        measured = {"Coordinate definition": "Absolute", "Origin": "From start"}
        where: dict[str, Any] = {"Force action": "In node", "Reference node": load.node}
        if load.member:
            where = {"Force action": "On beam", "Reference member": load.member, "Repeat (n)": 1, **measured}
            where["Position x"] = (load.at or 0.0) * self._length, "length"
        for key, sheet, scale, kind in (("f", "Action", 1, "force"), ("m", "Moment", self._length, "moment")):
            for way, size in self._components([getattr(load, key + way) for way in "xyz"]):
                cells = {
                    "Direction": way if key == "f" else f"M{way.lower()}",
                    "Value": (size * self._force * scale, kind),
                }
                self._add(
                    f"StructuralPoint{sheet}",
                    f"{name}{key}{way}",
                    Type="Standard",
                    **where,
                    **cells,
                    **case,
                    Coordinate_system="Global",
                )
        for key, column, scale, kind in (("d", "Translation", self._length, "size"), ("dr", "Rotation", 1, "turn")):
            for way, size in self._components([getattr(load, key + way) for way in "xyz"]):
                cells = {"Direction": way if key == "d" else f"R{way.lower()}", f"{column} value": (size * scale, kind)}
                self._add("StructuralPointSupportDef", f"{name}{key}{way}", Point_support=load.node, **cells, **case)
        if load.member and load.at is None:
            first, last = np.multiply(load.over or (0, lengths(self.frame)[load.member]), self._length)
            along = {"Force action": "On beam", "Member": load.member, **measured, **case}
            self._along(name, load, along | {"Start point": (first, "length"), "End point": (last, "length")})

    def _along(self, name: str, load: Load, where: dict[str, Any]) -> None:
        if load.gradient:
            self.omitted.grave("temperature gradients are left out", name)
        if load.temperature:
            self._add(
                "StructuralCurveActionThermal",
                name,
                Variation="Constant",
                deltaT=load.temperature * self._degree,
                **where,
            )
        given = np.array([each or (0, 0) for each in (load.wx, load.wy, load.wz)]).T @ self._axes
        across = np.outer(load.wn or (0, 0), self._left(str(load.member)))
        for kind, ends, projected in (("w", given, load.projected), ("n", across, False)):
            for way, (first, last) in zip("XYZ", ends.T * self._force / self._length):
                if first or last:
                    cells = {
                        "Distribution": "Uniform" if first == last else "Trapez",
                        "Direction": way,
                        "Extent": "Full",
                        "Eccentricity ey": (0, "size"),
                        "Eccentricity ez": (0, "size"),
                    }
                    cells |= {"Coordinate system": "Global", "Location": "Projection" if projected else "Length"}
                    values = {"Value 1": (first, "line"), "Value 2": (last, "line")}
                    self._add(
                        "StructuralCurveAction", f"{name}{kind}{way}", Type="Standard", **cells, **values, **where
                    )

    def _components(self, vector: list[float | None]) -> list[tuple[str, float]]:
        return [(way, size) for way, size in zip("XYZ", self._turned(vector).tolist()) if size]

    def _no_case(self) -> str:
        name = NO_CASE
        while any(source.case == name for source in load_sources(self.frame)):
            name += "'"
        return name

    def _cases(self) -> None:
        frame, weight = self.frame, self.frame.self_weight
        named = [load.case for load in frame.loads] + ([weight.case] if weight else [])
        cases = dict.fromkeys(case or self._no_case() for case in named)
        if frame.cases:
            self.omitted.slight("the cases' kinds are left out, and their combinations are written one by one")
        if weight and weight.constant:
            self.omitted.grave("the format has no constant loads, so these grow with the rest", "self_weight")
        self._add("StructuralLoadGroup", "LG1", Load_group_type="Permanent", Relation="Standard")
        for case in cases:
            kind = "Self weight" if weight and case == (weight.case or self._no_case()) else "Others"
            self._add("StructuralLoadCase", case, Action_type="Permanent", Load_group="LG1", Load_type=kind)
        for name, given in (frame.combinations or {"all loads": dict.fromkeys(cases, 1.0)}).items():
            factors = {case: 1.0 if case == self._no_case() else given.get(case) for case in cases}
            cells: dict[str, Any] = {"Category": "ULS (Ultimate Limit State)", "Type": "Linear"}
            for number, case in enumerate((case for case in cases if factors[case]), 1):
                cells |= {
                    f"Load factor {number}": factors[case],
                    f"Multiplier {number}": 1,
                    f"Load case name {number}": case,
                }
            self._add("StructuralLoadCombination", name, **cells)


_PARAMETRIC: dict[type, tuple[str, str]] = {
    Plates: ("I rolled", "h b tf tw r"),
    Rectangle: ("Rectangle", "h b"),
    Tube: ("Pipe", "d t"),
    Box: ("Tube", "h b t r ri"),
}
