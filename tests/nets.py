"""Cable nets that tests and benchmarks share, and a check of a solved net that owes nothing to the product."""

import numpy as np
from scipy.integrate import quad_vec

from solver_core import Model
from tests.structures import Grid, build, lengths, saddle

TONNE = 9806.65


def saddle_net(n, ratio):
    """EA = 8e7 N, 45 N/m, 1 kN at each node, and rest lengths `ratio` times the drawn ones."""
    net = saddle(n)
    sections = {"all": {"E": 1.6e11, "area": 5e-4, "weight": 45}}
    loads = [{"nodes": np.setdiff1d(np.arange(n * n), net.rim), "force": [0, 0, -1000]}]
    member = {"rest_length": ratio * lengths(net.nodes, net.edges)}
    return build(net.nodes, net.edges, net.rim, kind="cable", sections=sections, loads=loads, member=member)


def example_2(**keys):
    """Ai, Nishioka and Okumura's net, flat between its anchors: 32 grid cables, 4 to the anchors, 12 edge cables."""
    plan = [(x, y) for y in range(2, -3, -1) for x in range(-2, 3) if abs(x) + abs(y) < 4]
    number = {place: i for i, place in enumerate([*plan, (0, 3.5), (0, -3.5), (3.5, 0), (-3.5, 0)])}
    nodes = [[9.144 * x, 9.144 * y, 5.031 * ((abs(x) > 3) - (abs(y) > 3))] for x, y in number]
    pairs = [((x, y), other) for x, y in plan for other in ((x + 1, y), (x, y + 1)) if other in plan]
    pairs += [((0, 2 * s), (0, 3.5 * s)) for s in (1, -1)] + [((2 * s, 0), (3.5 * s, 0)) for s in (1, -1)]
    for a, b in ((1, 1), (1, -1), (-1, 1), (-1, -1)):
        pairs += [((0, 3.5 * b), (a, 2 * b)), ((a, 2 * b), (2 * a, b)), ((2 * a, b), (3.5 * a, 0))]
    sections = {
        "inner": {"E": 1e11, "area": 9056 * TONNE / 1e11, "weight": 4.593e-3 * TONNE},
        "edge": {"E": 1e11, "area": 18112 * TONNE / 1e11, "weight": 9.187e-3 * TONNE},
    }
    members = [
        {"edges": list(range(*ends)), "kind": "cable", "section": name}
        for name, ends in (("inner", (0, 36)), ("edge", (36, 48)))
    ]
    model = build(
        nodes, [[number[a], number[b]] for a, b in pairs], range(21, 25), sections=sections, members=members, **keys
    )
    return model, number, [pairs.index(pair) for pair in (((0, 1), (1, 1)), ((1, 1), (2, 1)), ((0, 2), (1, 2)))]


def random_net(seed):
    """Any of: random or flat start, up to 60% slack, vertical hangers, weightless cables, stiffnesses 1e6 apart."""
    random = np.random.default_rng(seed)
    grid = Grid(int(random.integers(3, 8)), 10.0, lambda x, y: random.uniform(-0.1, 0.1) * x * y)
    hung = random.choice(len(grid.nodes), int(random.integers(0, 4)), replace=False)
    nodes = np.vstack([grid.nodes, grid.nodes[hung] - [0, 0, 2]])
    edges = np.vstack([grid.edges, np.column_stack([hung, len(grid.nodes) + np.arange(len(hung))])])
    pins = np.append(
        grid.rim if random.random() < 0.5 else grid.corners,
        len(grid.nodes) + np.flatnonzero(random.random(len(hung)) < 0.5),
    )
    rest = lengths(nodes, edges) * (
        1 + random.uniform(-0.002, random.choice([0.0, 0.02, 0.6]), len(edges))
        if random.random() < 0.7
        else random.choice([0.999, 1, 1.6])
    )
    free = np.setdiff1d(np.arange(len(nodes)), pins)
    start = random.integers(3)
    nodes[free] = [nodes[free], random.normal(0, 10, (len(free), 3)), nodes[free] * [1, 1, 1e-3]][start]
    rigidities = 1e4 * 10 ** random.uniform(0, random.choice([0, 6]), len(edges)) * random.choice([1, 1e2])
    weights = random.uniform(0.1, 20, len(edges)) * (random.random(len(edges)) < random.choice([0, 0.7, 1]))
    loaded = free[random.random(len(free)) < random.choice([0.2, 1])]
    return Model.from_dict(
        {
            "nodes": nodes,
            "edges": edges,
            "sections": {str(i): {"E": rigidities[i], "area": 1, "weight": weights[i]} for i in range(len(edges))},
            "members": [
                {"edges": [i], "kind": "cable", "section": str(i), "rest_length": rest[i]} for i in range(len(edges))
            ],
            "supports": [{"nodes": pins}],
            "loads": [
                {"nodes": loaded, "force": random.normal([0, 0, -100], random.choice([0, 100]), (len(loaded), 3))}
            ],
        }
    )


def net_errors(model, state, pulls):
    """The largest imbalance at a node over the largest force, and the largest gap over a cable's length.

    Each cable is integrated numerically from the tension vector at its start (eq. 17 of the cable paper).
    """
    weights = np.outer(model.section_values("weight") * model.rest_lengths, [0, 0, -1])
    forces = model.summed(model.loads, "force", model.nodes.shape) + state.reactions
    np.add.at(forces, model.edges[:, 0], pulls)
    np.add.at(forces, model.edges[:, 1], weights - pulls)
    chords = np.diff(state.positions[model.edges], axis=1)[:, 0] / model.rest_lengths[:, None]
    turn = np.clip(np.divide(pulls[:, 2], weights[:, 2], out=np.ones(len(pulls)), where=weights[:, 2] != 0), 0, 1)

    def tangent(t):
        total = 0
        for start, share in ((0, turn), (turn, 1 - turn)):  # in two parts, about the cable's lowest point
            tension = pulls - (start + t * share)[:, None] * weights
            size = np.maximum(np.linalg.norm(tension, axis=1), 1e-300)
            total = total + (share * (1 / model.rigidities + 1 / size))[:, None] * tension
        return total

    gaps = np.linalg.norm(quad_vec(tangent, 0, 1, epsabs=1e-8)[0] - chords, axis=1)
    force = max(np.abs(pulls).max(), 1.0)
    idle = ~weights.any(axis=1) & (np.linalg.norm(pulls, axis=1) < 1e-5 * force)  # These need only be long enough.
    spare = np.linalg.norm(chords, axis=1) - 1 - np.linalg.norm(pulls, axis=1) / model.rigidities
    return np.abs(forces).max() / force, np.where(idle, spare, gaps).max()
