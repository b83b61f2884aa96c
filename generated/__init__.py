"""The built-in models' compiled evaluators, one module a model. `python build.py` writes the other files."""
