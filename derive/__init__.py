"""Symbolic work: model files, Taylor coefficients, fixed-point equations, normal forms, control laws.

Every module here is private; `bifurcata.derivation` is the public way in. `document`, `syntax`,
`limits`, `definition`, `modelfile` and `control` import no SymPy, so that a model that is already
compiled starts fast.
"""

__all__: list[str] = []
