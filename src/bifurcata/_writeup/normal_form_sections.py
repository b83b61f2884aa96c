"""The sections on bifurcations: the moving fixed point, Neimark–Sacker, flip and the projection formulas."""

import sympy

from bifurcata._writeup.blocks import Matrix, Row, Section, Spelled, equals
from bifurcata._writeup.content import Content
from bifurcata._writeup.formulas import InOrder
from bifurcata.derive import flip as reduced
from bifurcata.derive import neimark_sacker as normal
from bifurcata.derive.neimark_sacker import L, crossing_speed, non_resonance, xi
from bifurcata.derive.stability import det, multiplier, trace
from bifurcata.derive.steps import Derived, monomial


def textbook_l() -> sympy.Expr:
    """L in the ξ's alone, as textbooks give it. It equals the derived L if |λ| = 1."""
    bar = sympy.conjugate(multiplier)
    mixed = (1 - 2 * multiplier) * bar**2 * xi(2, 0) * xi(1, 1) / (1 - multiplier)
    return InOrder(
        -sympy.re(mixed, evaluate=False),
        -(sympy.Abs(xi(1, 1)) ** 2) / 2,
        -(sympy.Abs(xi(0, 2)) ** 2),
        sympy.re(bar * xi(2, 1), evaluate=False),
    )


def _pick(content: Content, stage: str, *starts: str) -> dict[sympy.Symbol, sympy.Expr]:
    return {
        symbol: value for symbol, value in content.stages[stage].items() if symbol.name.startswith(starts)
    }


def _spelled(content: Content, text: str, latex: str, letters: str) -> Spelled:
    symbols = content.notation.letters(letters)
    return Spelled(text, latex, {symbol.name: symbol for symbol in symbols})


def drift(content: Content) -> Section:
    section, n = Section("The fixed point follows the parameter"), content.n
    (mu,) = content.notation.letters("mu")
    gap = equals(Derived("Delta"), 0, "!=")
    if all(value == 0 for value in _pick(content, "drift", "v", "w").values()):
        section.say(
            "To second order in {} the fixed point does not move, so the mixed terms stand as they are.", mu
        )
        return section
    shifts = [InOrder(Derived(f"v{i + 1}") * mu, Derived(f"w{i + 1}") * mu**2) for i in range(n)]
    shift = "{}" if n == 1 else "({})"
    section.say(
        "If 1 is not a multiplier, then {}, and to second order the fixed point moves by "
        + shift
        + ", where",
        gap,
        shifts,
    )
    section.define(_pick(content, "drift", "Delta", "v", "h", "w"))
    section.say(
        "About the moving fixed point, the terms in the state alone are unchanged, and the mixed coefficients become"
    )
    section.define(_pick(content, "drift", "g"))
    return section


def neimark_sacker(content: Content) -> Section:
    section, stage = Section("Neimark–Sacker bifurcation"), "neimark_sacker"
    if stage in content.omitted:
        section.say("There is none: {}.", content.omitted[stage])
        return section
    x, y, u, v, z, w, matrix, f, g = content.notation.letters("X Y u v z w T F_jk G_jk")
    steps, bar = content.stages[stage], sympy.conjugate
    section.say(
        "Suppose that {} and {}. The multipliers {} and {} then lie on the unit circle, with",
        equals(det, 1),
        equals(sympy.Abs(trace), 2, "<"),
        multiplier,
        bar(multiplier),
    )
    section.define(_pick(content, stage, "alpha", "beta", "lambda"))
    section.say(
        "There must be no strong resonance: none of the first four powers of {} may be 1. So this must not be zero:",
        multiplier,
    )
    section.show([Row(non_resonance, (steps[non_resonance],))])
    section.say(
        "The change of coordinates ({}) = {}({}) makes the linear part a rotation:", [x, y], matrix, [u, v]
    )
    section.blocks.append(Matrix(matrix, normal.T.xreplace(steps)))
    section.say(
        "It is invertible, because complex multipliers need {}. With {} and {} the coefficients of {} in the equations for {} and {},",
        equals(content.jacobian[0, 1], 0, "!="),
        f,
        g,
        _spelled(content, "$u^j*$v^k", "{$u}^j {$v}^k", "u v"),
        u,
        v,
    )
    section.define(_pick(content, stage, "T21", "F", "G"))
    section.say(
        "Put {}. The image of {} is {} plus the terms {}, of which these matter:",
        equals(z, u + sympy.I * v),
        z,
        multiplier * z,
        _spelled(content, "$xi_jk*$z^j*conj($z)^k", r"$xi_jk {$z}^j \overline{$z}^k", "xi_jk z"),
    )
    section.define(_pick(content, stage, "xi"))
    section.say(
        "Writing {} as {} plus the quadratic terms {} leaves the normal form",
        z,
        w,
        _spelled(content, "$h_jk*$w^j*conj($w)^k", r"$h_jk {$w}^j \overline{$w}^k", "h_jk w"),
    )
    section.show([Row(w, (InOrder(multiplier * w, normal.c1 * w**2 * bar(w)),), "->")])
    section.say("to third order, where")
    section.define(_pick(content, stage, "h", "c1", "L"))
    section.say("Eliminating these gives the usual closed form of the first Lyapunov coefficient:")
    section.show([Row(L, (textbook_l(),))])
    section.say(
        "If {} the bifurcation is supercritical, and the closed invariant curve attracts. If {} it is subcritical, and the curve repels. If {} it is degenerate, and terms of higher order decide.",
        *(equals(L, 0, sign) for sign in ("<", ">", "==")),
    )
    if content.parameter is not None:
        (mu,) = content.notation.letters("mu")
        section.say(
            "With the fixed point following {}, the rate of change of {} is",
            content.parameter,
            sympy.Abs(multiplier),
        )
        section.show([Row(crossing_speed, (steps[crossing_speed],))])
        square = -crossing_speed * mu / L
        section.say(
            "It must not be zero. The curve exists for small {} with {}, and its radius in ({}) is about {}.",
            mu,
            equals(square, 0, ">"),
            [u, v],
            sympy.sqrt(square),
        )
    return section


def flip(content: Content) -> Section:
    section, stage = Section("Flip bifurcation"), "flip"
    if stage in content.omitted:
        section.say(
            "Here {}, which makes the usual change of coordinates singular. The projection formulas below apply instead.",
            equals(content.jacobian[0, 1], 0),
        )
        return section
    steps, k1, k2 = content.stages[stage], reduced.k1, reduced.k2
    u, mu = content.notation.letters("u mu")

    def series(names: dict[tuple[int, int], Derived]) -> list[sympy.Expr]:
        return [name * monomial([u, mu], powers) for powers, name in names.items() if name in steps]

    if content.n == 1:
        section.say(
            "Suppose that {}. With {} the offset from the fixed point, the map is",
            equals(content.jacobian[0, 0], -1),
            u,
        )
    else:
        x, y, v, matrix, phi, psi = content.notation.letters("X Y v S phi_jkl psi_jkl")
        section.say(
            "Suppose that {}, so that one multiplier is -1, and that the other, {}, has {}. The change of coordinates ({}) = {}({}) makes the linear part diagonal:",
            equals(Derived("jury2"), 0),
            equals(reduced.mu2, steps[reduced.mu2]),
            equals(sympy.Abs(reduced.mu2), 1, "!="),
            [x, y],
            matrix,
            [u, v],
        )
        section.blocks.append(Matrix(matrix, reduced.T.xreplace(steps)))
        section.say(
            "It is singular where {}; there, none of what follows applies. With {} and {} the coefficients of {} in the equations for {} and {}, those needed are",
            equals(content.jacobian[0, 1], 0),
            phi,
            psi,
            _spelled(content, "$u^j*$v^k*$mu^l", "{$u}^j {$v}^k {$mu}^l", "u v mu"),
            u,
            v,
        )
        section.define(_pick(content, stage, "S2", "phi", "psi"))
        section.say(
            "To second order the centre manifold is {}, where", equals(v, InOrder(*series(reduced.MANIFOLD)))
        )
        section.define(_pick(content, stage, "l"))
        section.say("On it the map reduces to")
    section.show([Row(u, (InOrder(-u, *series(reduced.REDUCED)),), "->")])
    section.say("to third order, where")
    section.define(_pick(content, stage, "d"))
    twice = InOrder(u, *[-2 * k1 * u * mu] * (k1 in steps), -2 * k2 * u**3)
    section.say("The leading terms of its second iterate are {}, with", twice)
    section.define(_pick(content, stage, "k"))
    attracts = "attracts" if content.n == 1 else "attracts within the centre manifold"
    section.say(
        "If {} the flip is supercritical, and the 2-cycle {}. If {} it is subcritical, and the 2-cycle is unstable. If {} it is degenerate, and terms of higher order decide.",
        equals(k2, 0, ">"),
        attracts,
        equals(k2, 0, "<"),
        equals(k2, 0),
    )
    if content.parameter is not None:
        square = -k1 * mu / k2
        section.say(
            "With the fixed point following {}, the multiplier's modulus changes at the rate {}, which must not be zero. The 2-cycle exists for small {} with {}, and its amplitude in {} is about {}.",
            content.parameter,
            -k1,
            mu,
            equals(square, 0, ">"),
            u,
            sympy.sqrt(square),
        )
    return section


def projection(content: Content) -> Section:
    """The coefficients in any dimension, in the normalisation that the analyses report."""
    section = Section("Bifurcation coefficients by projection")
    letters = "J B C I p q lambda mu v crossing_speed f_mu J_mu h11 h20 c_fold c_flip c_ns"
    j, b, c, identity, p, q, _, _, v, _, f_mu, j_mu, h11, h20, fold, doubling, torus = (
        content.notation.letters(letters)
    )

    def formula(text: str, latex: str | None = None) -> Spelled:
        return _spelled(content, text, latex or text, letters)

    section.say(
        "Let {} and {} be the second and third derivatives of the map at the fixed point, as multilinear forms, and {} the identity. "
        "Take a simple multiplier {} on the unit circle, with no other there but its conjugate. Let {} be its eigenvector, of length 1, and {} the adjoint one, with {}; the inner product conjugates its first argument.",
        b,
        c,
        identity,
        multiplier,
        q,
        p,
        formula("<$p, $q> = 1", r"\langle $p, $q \rangle = 1"),
    )
    h = Row(h11, (formula("($I - $J)^-1 $B($q, conj($q))", r"($I - $J)^{-1} $B($q, \overline{$q})"),))
    section.say(
        "At a fold, {}. The coefficient, whose sign follows that of {}, must not be zero:",
        equals(multiplier, 1),
        q,
    )
    section.show(
        [Row(fold, (formula("<$p, $B($q, $q)>/2", r"\tfrac{1}{2} \langle $p, $B($q, $q) \rangle"),))]
    )
    section.say(
        "At a flip, {}. It is supercritical if {}, and subcritical if {}:",
        equals(multiplier, -1),
        equals(doubling, 0, ">"),
        equals(doubling, 0, "<"),
    )
    cubic = formula(
        "<$p, $C($q, $q, $q) + 3*$B($q, $h11)>/6",
        r"\tfrac{1}{6} \langle $p, $C($q, $q, $q) + 3 $B($q, $h11) \rangle",
    )
    section.show([h, Row(doubling, (cubic,))])
    if "neimark_sacker" not in content.omitted:
        section.say(
            "At a Neimark–Sacker point, {} is complex, and none of its first four powers is 1. It is supercritical if {}, and subcritical if {}:",
            multiplier,
            equals(torus, 0, "<"),
            equals(torus, 0, ">"),
        )
        second = formula("($lambda^2*$I - $J)^-1 $B($q, $q)", r"({$lambda}^2 $I - $J)^{-1} $B($q, $q)")
        cubic = formula(
            "Re(conj($lambda)*<$p, $C($q, $q, conj($q)) + 2*$B($q, $h11) + $B(conj($q), $h20)>)/2",
            r"\tfrac{1}{2} \operatorname{Re} \bigl( \overline{$lambda} \langle $p, $C($q, $q, \overline{$q})"
            r" + 2 $B($q, $h11) + $B(\overline{$q}, $h20) \rangle \bigr)",
        )
        section.show([Row(h20, (second,)), Row(torus, (cubic,))])
    if content.parameter is not None:
        section.say(
            "Let {} and {} be the derivatives of the map and of {} by {}. Away from a fold the fixed point moves at the rate {}, and {} changes at the rate",
            f_mu,
            j_mu,
            j,
            content.parameter,
            v,
            sympy.Abs(multiplier),
        )
        speed = formula(
            "Re(conj($lambda)*<$p, $J_mu $q + $B($q, $v)>)",
            r"\operatorname{Re} \bigl( \overline{$lambda} \langle $p, $J_mu $q + $B($q, $v) \rangle \bigr)",
        )
        section.show(
            [Row(crossing_speed, (speed,)), Row(v, (formula("($I - $J)^-1 $f_mu", "($I - $J)^{-1} $f_mu"),))]
        )
        section.say(
            "A supercritical bifurcation has its 2-cycle or closed curve on the side where {}, and a subcritical one on the other.",
            equals(sympy.Abs(multiplier), 1, ">"),
        )
    return section
