"""One function for each analysis. Each raises `InputError` for a model or an option that it cannot use."""

from .analyses.table import steps
from .model import Model
from .progress import finish
from .results import Result


def mobility(model: Model, *, modes: int = 6) -> Result:
    """Count mechanisms and self-stresses, show up to `modes` of each, and say whether the motion is finite."""
    return finish(steps("mobility", model, modes=modes))


def linear(model: Model) -> Result:
    """Find forces, reactions and small displacements, or the nodes that move if the load drives a mechanism."""
    return finish(steps("linear", model))


def settle(model: Model, *, slack: float = 0.0) -> Result:
    """Let the structure fall without strain until it is stable. A `slack` of 0.05 makes every member 5% longer."""
    return finish(steps("settle", model, slack=slack))
