"""The stages of `build.py`, which works on a checkout."""
