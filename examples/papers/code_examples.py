"""The codes' published worked examples, as rows of the validation page."""

import limitlp

EUROPEAN, AMERICAN = {"force": "kN", "length": "m"}, {"force": "kip", "length": "ft"}
ROUNDED = "the tables round the section's properties"


def member(shape, fy, length, loads, units=EUROPEAN, **keys):
    """One member between forks. The loads are at its ends A and B, or along AB."""
    frame = limitlp.FrameBuilder(units=units).node("A", 0, 0).node("B", length, 0)
    frame.support("A", "pinned").support("B", "roller").section("s", shape=shape, fy=fy)
    for load in loads:
        frame.load(**load)
    return frame.member("AB", "A", "B", "s", **keys).build()


def bent(first, last, compression):
    return [{"node": "A", "mz": -first}, {"node": "B", "mz": last, "fx": -compression}]


def checks(frame):
    return limitlp.assess(frame).working["AB"]


def european(load):
    yield "JRC example 1, HEB 340: Nb", 4186, checks(load("column-en"))["compression"].values["Nb,Rd"], ROUNDED
    beam = checks(load("free-beam"))["lateral"].values
    yield "MSB04 A.1, load on the top flange: Mcr", 113.9, beam["Mcr"], "its C1 and C2 are from a table"
    yield "the same: Mb", 92.24, beam["Mb,Rd"], "that, and its kc"
    for axis, length, printed in (("strong", 8, 0.808), ("weak", 5.6, 0.671)):
        held = {"restraints": [{}]} if axis == "strong" else {}
        column = checks(member("HEB 300", "235 MPa", length, bent(0, 0, 2000), **held))
        yield f"MSB04 A.5, HEB 300: χ about the {axis} axis", printed, column["compression"].values["χ"], "rounding"
    upper = checks(member("IPE 500", "355 MPa", 1.475, bent(616, 444, 168)))
    yield "SSB04 D, column over 1.475 m: Nb", 3731, upper["compression"].values["Nb,Rd"], ROUNDED
    yield "the same: Mb", 779, upper["lateral"].values["Mb,Rd"], "rounding"
    yield "the same: expression 6.62", 0.832, upper["interaction"].ratio, "rounding"
    lower = checks(member("IPE 500", "355 MPa", 3.8, bent(444, 0, 168)))
    why = "it leaves out the factor f, and takes C1 from a table"
    yield "SSB04 D, column over 3.8 m: Mb", 640, lower["lateral"].values["Mb,Rd"], why
    yield "the same: expression 6.62", 0.758, lower["interaction"].ratio, "the same"
    yield "SSB04 D, rafter: expression 6.62", 0.653, checks(load("beam-column"))["interaction"].ratio, "rounding"
    beam = checks(member("UB 457x191x98", "355 MPa", 6, [{"member": "AB", "wy": -50}], load_height="centre"))
    yield "P387 example 2: Mcr", 534, beam["lateral"].values["Mcr"], "its C1 is from a table"
    taper = 10 * limitlp.buckling(load("free-taper"), lateral=True).buckling_factor
    yield "Beyer and others (2015), tapered cantilever: critical load", 22.69, taper, "theirs is another element"


def american(load):
    yield "E.1A: φPn", 893, checks(load("column-aisc"))["compression"].values["φPn"], "rounding"
    braced = member("W14x90", "50 ksi", 30, bent(0, 0, 840), AMERICAN, restraints=[{"at": 15}])
    yield "E.1D: φPn", 927, checks(braced)["compression"].values["φPn"], "rounding"
    yield "F.1-2: φMn", 305, checks(load("thirds-aisc"))["lateral"].values["φMn"], "it rounds Cb to 1.01"
    strut, beam = (
        checks(member("W14x99", "50 ksi", 14, bent(*each), AMERICAN)) for each in ((0, 0, 400), (250, 250, 0))
    )
    yield "H.1B: φPn", 1130, strut["compression"].values["φPn"], "rounding"
    yield "the same: φMnx, with Cb = 1", 642, beam["lateral"].values["φMn"], "rounding"
