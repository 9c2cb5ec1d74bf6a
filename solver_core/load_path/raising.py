"""Raising the load to given factors."""

from ..errors import Note, note
from ..findings.notes import no_equilibrium, out_of_balance, refuse_endless_slide
from ..progress import Progress, Steps
from ..solvers.flooding import flooded
from ..solvers.loading import Loading
from ..solvers.net import net_point
from ..solvers.system import LARGEST_STEP
from ..solvers.tensioning import Tensioning
from ..structure.elastic import Elastic
from ..structure.families.catenaries import Catenaries
from .run import Run, watched


def hang(run: Run, net: Catenaries, targets: list[float]) -> Steps[None]:
    refuse_endless_slide(run.structure)
    for target in targets:
        point = yield from net_point(run.structure, net, run.start.at_factor(target))
        run.points.append(point)
        run.stable.append(True)
        if not point.error < 1e-6:
            if run.structure.loads.follow_shape:
                text = "Its load turns with it, and keeps it flapping. Anchor it, or give that load a fixed direction."
                run.notes.append(note("no_equilibrium", f"No equilibrium was found. {text}"))
            run.notes.append(out_of_balance(point.error))
            return
    run.converged = True


def load(run: Run, targets: list[float], only_targets: bool) -> Steps[None]:
    refuse_endless_slide(run.structure)
    elastic = Elastic(run.structure)
    largest_step = 0.3 if only_targets else LARGEST_STEP
    loading = Tensioning(elastic) if run.structure.wrinkles else Loading(elastic, largest_step)
    last = None
    for item in watched(run, loading.points(run.start, targets), 0.0):
        if isinstance(item, Progress):
            yield item
            continue
        last = item
        next_target = targets[min(len(run.points), len(targets) - 1)]
        if not only_targets or abs(item.load_factor - next_target) < 1e-9:
            run.points.append(item)
    if last is not None and (not run.points or run.points[-1] is not last):
        run.points.append(last)
    run.stable = [None if loading.unsure else True] * len(run.points)
    run.converged = loading.outcome == "loaded"
    _describe_loading(run, loading, last.load_factor if last else 0.0)


def flood(run: Run) -> Steps[None]:
    point, outcome = yield from flooded(Elastic(run.structure), run.points[-1])
    run.converged = outcome == "full"
    run.has_water = point is not run.points[-1]
    if run.has_water:
        run.points.append(point)
        run.stable.append(run.converged)
    if not run.converged:
        fate = "go on growing until the fabric tears" if outcome == "tears" else "never settle, but spill to and fro"
        run.notes.append(note("endless_pond", f"The ponds {fate}. Steepen it, or raise the prestress."))


def fall_note() -> Note:
    text = "It is a mechanism as drawn, and falls into another shape before it carries its load."
    return note("falls", f"{text} If it should not, brace it; Mobility shows how it moves.")


def _describe_loading(run: Run, loading: Loading | Tensioning, reached: float) -> None:
    if loading.outcome == "snaps":
        run.summary["limit_factors"] = [reached]
        text = (
            f"It loses its stability at {reached:.4g} times the load, and would snap or collapse. "
            "Stiffen it, lighten the load, or follow the path to see what comes after."
        )
        run.notes.append(note("limit", text))
    elif not run.converged:
        run.notes.append(no_equilibrium(run.structure, reached, loading.given_up))
    if loading.fell and (run.structure.wrinkles or not run.structure.tension_only.any()):
        run.notes.append(fall_note())
    if loading.buckled:
        run.summary["bifurcation_factors"] = loading.buckled
        text = (
            f"It buckles at {loading.buckled[0]:.4g} times the load, and goes on in one of its stable buckled shapes."
        )
        run.notes.append(note("buckled", text))
    if loading.unsure:
        text = (
            "Its stiffness is not positive in every direction. Under moments about fixed axes that may or may not mean "
            "instability, so do not take this shape as safe."
        )
        run.notes.append(note("stability_unknown", text))
