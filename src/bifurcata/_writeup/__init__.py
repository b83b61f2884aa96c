"""The derivation as a mathematician would write it: text, LaTeX and SymPy expressions."""
