"""The one table of what a file may hold that cannot affect the structure.

A reader carries everything else, lists it as left out, or refuses the file.
"""

from __future__ import annotations

import re

from limitlp.files.sheets import folded

# In any workbook: a sheet, a column or a setting whose name starts with one of these words is the user's own.
_REMARKS = re.compile(r"note|comment|remark|description|check|calc|readme|about|revision|result|summary")

# Besides remarks. A number at the end of a heading is written #.
SAF_SHEETS = ("Project", "StructuralStorey", "StructuralProxyElement", "StructuralCurveEdge", "NonlinearFunction")
SAF_SETTINGS = (
    "Name; Discipline; Level of detail; Status; Owner; Created; Last update; Source type; Source application; "
    "Source company; SAF Version; Module version; Id"
)
SAF_COLUMNS = {
    "": "Name; Id; Parent ID; Layer; Color",  # on every sheet
    "StructuralCrossSection": "Iw",  # warping is not modelled, which is on the safe side
    "StructuralCurveMember": (
        "Type; Structural Y Eccentricity of Beg Node; Structural Z Eccentricity of Beg Node; "
        "Structural Y Eccentricity of End Node; Structural Z Eccentricity of End Node"
    ),
    "StructuralPointSupport": "Type",
    "StructuralLoadCase": "Duration",
    "StructuralPointAction": "Type",
    "StructuralPointMoment": "Type",
    "StructuralCurveAction": "Type",
    "StructuralSurfaceAction": "Type",
}
# Columns that count only when another cell of the row says so. The reader reads them whenever it does.
_STIFFNESSES = "Stiffness X; Stiffness Y; Stiffness Z; Stiffness Fix; Stiffness Fiy; Stiffness Fiz"
_FUNCTIONS = "Function ux; Function uy; Function uz; Function fix; Function fiy; Function fiz"
_PLACES = "Origin; Coordinate definition; Position x"
_POINT_LOAD = f"Value; Vector (X,Y,Z); Reference node; Reference member; Repeat (n); Delta x; {_PLACES}"
_SETTLEMENT = "Translation value; Rotation value"
SAF_CONDITIONAL_COLUMNS = {
    "StructuralMaterial": "Quality",
    "StructuralCrossSection": "Shape; Parameters; Profile; Form code; Description ID of the profile; It",
    "StructuralCurveMember": "Cross section; Begin node; End node",
    "StructuralPointSupport": f"Node; Member; {_PLACES}; {_STIFFNESSES}; {_FUNCTIONS}",
    "RelConnectsStructuralMember": f"{_STIFFNESSES}; {_FUNCTIONS}",
    "StructuralLoadGroup": "Load type",
    "StructuralLoadCase": "Load group; Action type",
    "StructuralLoadCombination": "Load factor #; Multiplier #; Type",
    "StructuralPointAction": _POINT_LOAD,
    "StructuralPointMoment": _POINT_LOAD,
    "StructuralCurveAction": (
        "Value #; Vector 1(X,Y,Z); Vector 2(X,Y,Z); Member Rib; 2D Member; 2D Member Region; 2D Member Opening; "
        "Edge; Internal edge"
    ),
    "StructuralCurveActionThermal": "TempL; TempR; TempT; TempB; Member Rib",
    "StructuralPointSupportDef": _SETTLEMENT,
}

# In a drawing: annotation, and what only helps to draw.
DXF_ENTITIES = (
    *("TEXT", "MTEXT", "ATTRIB", "ATTDEF", "LEADER", "MLEADER", "MULTILEADER", "TOLERANCE", "ACAD_TABLE"),
    *("DIMENSION", "ARC_DIMENSION", "LARGE_RADIAL_DIMENSION", "HATCH", "IMAGE", "WIPEOUT", "OLE2FRAME"),
    *("POINT", "XLINE", "RAY", "VIEWPORT", "LIGHT"),
)


def is_a_remark(name: str) -> bool:
    return bool(_REMARKS.match(folded(name)))


def is_among(heading: str, listing: str) -> bool:
    """Whether a heading is in one of the lists above, whatever its case, its spaces and its number."""
    key = folded(heading).replace(";", ",")
    known = set(map(folded, listing.split(";")))
    return key in known or re.sub(r"\d+$", "#", key) in known
