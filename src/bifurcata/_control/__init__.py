"""Chaos control: the gains with which feedback stabilises a fixed point."""
