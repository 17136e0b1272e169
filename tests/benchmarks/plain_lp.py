"""The textbook static LP with a node at each point load, sharing nothing with limitlp."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def meshed(model, factors=None):
    """The equilibrium matrix, the load vector, and each element's section and length. Bases are fixed."""
    index = {name: i for i, name in enumerate(model["nodes"])}
    points, middles, loads = [np.array(xy, float) for xy in model["nodes"].values()], {}, []
    for load in model["loads"]:
        if "member" in load:
            start, end = (points[index[model["members"][load["member"]][key]]] for key in ("start", "end"))
            middles[load["member"]] = len(points)
            points.append(start + (end - start) * load["at"] / np.linalg.norm(end - start))
        factor = 1 if factors is None else factors.get(load["case"], 0)
        node = index[load["node"]] if "node" in load else len(points) - 1
        loads += [(3 * node + i, factor * load.get(key, 0)) for i, key in enumerate(("fx", "fy"))]
    ends, sections = [], []
    for name, member in model["members"].items():
        chain = [index[member["start"]], *([middles[name]] if name in middles else []), index[member["end"]]]
        ends += zip(chain, chain[1:])  # noqa: RUF007
        sections += [member["section"]] * (len(chain) - 1)
    ends, points = np.array(ends), np.array(points)
    chord = points[ends[:, 1]] - points[ends[:, 0]]
    length = np.hypot(*chord.T)
    (c, s), o = chord.T / length, 0 * length
    shear = np.array([s, -c, o, -s, c, o]) / length
    blocks = np.array([[-c, -s, o, c, s, o], shear - np.eye(6)[2][:, None], np.eye(6)[5][:, None] - shear])
    rows = np.broadcast_to((3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6).T, blocks.shape)
    columns = np.broadcast_to(3 * np.arange(len(ends)) + np.arange(3)[:, None, None], blocks.shape)
    matrix = sparse.csr_array((blocks.ravel(), (rows.ravel(), columns.ravel())), shape=(3 * len(points), 3 * len(ends)))
    free = ~np.isin(np.arange(3 * len(points)) // 3, [index[name] for name in model["supports"]])
    vector = np.bincount(*map(np.array, zip(*loads)), minlength=len(free))
    matrix.eliminate_zeros()
    return matrix[free], vector[free], sections, length


def plain_collapse(model):
    matrix, loads, sections, _ = meshed(model)
    limits = np.append([[np.inf, Mp, Mp] for Mp in (model["sections"][name]["Mp"] for name in sections)], np.inf)
    cost = np.append(np.zeros(matrix.shape[1]), -1)
    equations = sparse.hstack([matrix, sparse.csr_array(-loads[:, None])])
    return linprog(cost, A_eq=equations, b_eq=np.zeros(len(loads)), bounds=np.column_stack([-limits, limits])).x[-1]
