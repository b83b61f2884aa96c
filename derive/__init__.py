"""Private to Bifurcata: nothing in this package is a public interface, and any of it may change.

Its name has no underscore only because it mirrors the repository's `derive/` folder. Use
`bifurcata.load`, `bifurcata.from_equations` and `bifurcata.derivation` instead.

It holds the symbolic work: model files, Taylor coefficients, fixed-point equations, normal forms and
control laws. `lenient_toml`, `document`, `syntax`, `limits`, `definition`, `modelfile` and `control`
import no SymPy, so that a model that is already compiled starts fast.
"""

__all__: list[str] = []
