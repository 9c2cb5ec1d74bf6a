"""Pantaform's side. Each function builds its model, and returns the work to be timed, which gives the answer."""

import importlib

import numpy as np

import solver_core
from solver_core import generate
from solver_core.analyses.formfind import FormFinder
from solver_core.progress import finish
from tests import sketches
from tests.benchmarks import models
from tests.nets import random_net, saddle_net


def _solving(analysis, model, answer=lambda result: result.states[-1].positions, **options):
    importlib.import_module(f"solver_core.analyses.{analysis}")  # No contender's imports are timed.

    def work():
        result = getattr(solver_core, analysis)(model, **options)
        assert result.converged, result.notes
        return answer(result)

    work.members = len(model.edges)
    return work


def _moving(analysis, model, **options):
    return _solving(analysis, model, lambda result: result.states[-1].positions - model.nodes, **options)


def net(n, ratio):
    return _moving("deform", saddle_net(n, ratio))


def dome(n, load=500.0):
    return _moving("deform", models.dome(n, load=load), steps=10)


def densities(n):
    return _solving("formfind", models.density_net(n))


def cutting_list(n):
    def answer(result):
        assert result.tables["cutting_list"].rows
        return result.states[-1].positions

    return _solving("formfind", models.density_net(n), answer)


def moved_anchors(n):
    """As live form-finding does it, from the last form."""
    model = models.density_net(n)
    finder = FormFinder(model)
    start = finish(finder.find(model.nodes)) + models.drag(model)
    return lambda: finish(finder.find(start))


def free_net(n):
    """The count of mechanisms without the six rigid motions, with six modes."""
    return _solving("mobility", models.bar_net(n, pinned=False), lambda result: [result.summary["mechanisms"]])


def frame():
    return _moving("linear", models.tower_of_bays())


def mobility(n):
    return _solving("mobility", models.bar_net(n))


def linear(n):
    return _solving("linear", models.dome(n))


def settle(n):
    return _solving("settle", models.vault(n))


def fit_plan(n):
    return _solving("fit", models.with_plan_kept(saddle_net(n, 0.999)))


def fit_surface(n):
    """Not all of its targets can be met, so the best fit does not count as converged."""
    model = models.with_surface(saddle_net(n, 0.999))
    importlib.import_module("solver_core.analyses.fit")
    work = lambda: solver_core.fit(model).states[-1].positions  # noqa: E731
    work.members = len(model.edges)
    return work


def buckle(n):
    return _solving("buckle", models.semi_rigid_dome(n), modes=6)


def shell_modes(*shell):
    return _solving("buckle", models.shell(*shell))


def limit_load(*shell):
    model = models.shell(*shell)
    return _solving("deform", model, lambda result: result.summary["limit_factors"][:1], path=True, imperfection=1)


def deploy(bays, arches):
    return _solving("deploy", generate("scissor_vault", bays=bays, arches=arches))


def erect(sectors, bays, rings):
    return _solving("erect", models.pantadome(sectors, bays, rings), steps=100)


def random_nets(count):
    nets = [random_net(seed) for seed in range(count)]

    def work():
        failed = [seed for seed, model in enumerate(nets) if not solver_core.deform(model).converged]
        assert not failed, failed
        return [len(failed)]

    work.members = sum(len(model.edges) for model in nets)
    return work


def making(kind, shape, size, **parameters):
    """From a rough drawing to the model, with the report."""
    x = np.linspace(0, 30, 100)
    drawings = {
        "curve": lambda: sketches.profile(x, x * (30 - x) / 30 + np.sin(x / 3)),
        "surface": lambda: sketches.surface(lambda x, y: 4 - x**2 / 18 - y**2 / 14 + np.sin(x / 2) / 2, count=size),
        "dome": lambda: sketches.reshaped(sketches.ribbed(2 * size, size, 20), (1.3, 1, 0.8), 0.2, 0.2),
    }
    drawing = sketches.rough(drawings[shape](), 0)
    importlib.import_module(f"solver_core.making.{kind}")

    def work():
        model = solver_core.make(kind, drawing, **parameters)
        work.members = len(model.edges)
        return model.nodes[0]

    return work


def make_vault(bays, arches):
    return making("scissors", "curve", 0, bays=bays, arches=arches)


def make_grid(bays):
    return making("scissors", "surface", 30, bays=bays)


def make_sheet(bays, strips):
    return making("miura", "curve", 0, bays=bays, strips=strips)


def roof(analysis, n):
    return _solving(analysis, models.roof(n), lambda result: [result.summary["largest_utilisation"]])


def vibrate(n):
    return _solving("vibrate", models.heavy_dome(n), lambda result: result.summary["frequencies"], modes=10)
