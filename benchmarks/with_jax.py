"""JAX in float64: under jit, and under pmap with one device a core."""

import jax
import jax.numpy as jnp
import numpy as np
from maps import TANGENT

jax.config.update("jax_enable_x64", True)


def _ways(sweep, a):
    whole, split, devices = jax.jit(sweep), jax.pmap(sweep), jax.local_device_count()
    ways = [lambda: np.asarray(whole(a))]
    if len(a) % devices == 0:
        ways.append(lambda: np.concatenate(np.asarray(split(a.reshape(devices, -1)))))
    return ways


def lyapunov(case, a, b, steps):
    linearize = case.formulas(jnp)[1]

    def sweep(values):
        def advance(_, carried):
            x, y, u, v = carried
            x, y, j11, j12, j21, j22 = linearize(x, y, values, b)
            return x, y, j11 * u + j12 * v, j21 * u + j22 * v

        def eight_steps(_, carried):
            x, y, u, v = jax.lax.fori_loop(0, 8, advance, carried[:4])
            length = jnp.sqrt(u * u + v * v)
            return x, y, u / length, v / length, carried[4] + jnp.log(length)

        first = tuple(jnp.full_like(values, z) for z in (*case.start, *TANGENT, -np.log(np.hypot(*TANGENT))))
        return jax.lax.fori_loop(0, steps // 8, eight_steps, first)[4] / steps

    return _ways(sweep, a)


def diagram(case, a, b, dropped, kept):
    step = case.formulas(jnp)[0]

    def sweep(values):
        first = tuple(jnp.full_like(values, z) for z in case.start)
        settled = jax.lax.fori_loop(0, dropped, lambda _, state: step(*state, values, b), first)
        states = jax.lax.scan(lambda state, _: (step(*state, values, b), state), settled, length=kept)[1]
        return jnp.stack(states, axis=-1).transpose(1, 0, 2)

    return _ways(sweep, a)
