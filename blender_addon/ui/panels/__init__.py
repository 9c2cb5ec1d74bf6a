"""The sidebar tab, which reads from top to bottom and shows what the chosen analysis needs."""

from . import analysis, presentation, results, start, structure, supports

MODULES = (start, structure, supports, analysis, results, presentation)
