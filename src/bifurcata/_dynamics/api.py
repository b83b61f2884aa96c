"""The long-run analyses and their results."""

from bifurcata._dynamics.attractor import attractor
from bifurcata._dynamics.diagram import OrbitDiagram, orbit_diagram
from bifurcata._dynamics.labels import KINDS, Attractor
from bifurcata._dynamics.scan import scan
from bifurcata._dynamics.search import Search, find_counterexample

__all__ = [
    "KINDS",
    "Attractor",
    "OrbitDiagram",
    "Search",
    "attractor",
    "find_counterexample",
    "orbit_diagram",
    "scan",
]
