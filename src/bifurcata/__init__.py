"""Derive, verify and compile the bifurcation analysis of discrete-time maps."""

__version__ = "0.1.0"
