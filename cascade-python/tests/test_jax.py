"""A process as a JAX function."""

import subprocess
import sys

import jax
import jax.numpy as jnp
import numpy as np
import pytest

import cascade_decay as cascade


@pytest.mark.parametrize(("is_double", "rounding"), [(True, 1e-12), (False, 1e-6)])
def test_grad_jit_and_vmap_compose(leptons: cascade.Process, is_double: bool, rounding: float) -> None:
    masses = np.array([120.0, 125.0, 200.0])
    expected = leptons.gradient(["m_h", "m_z"], m_h=masses, m_z=91.0, width_z=2.0)
    width = leptons.jax(["m_h", "m_z"], width_z=2.0)
    with jax.enable_x64(is_double):
        assert np.asarray(jax.jit(width)(masses, m_z=91)) == pytest.approx(expected.value, rel=rounding, abs=0)
        slopes = jax.grad(lambda m_h, m_z: jnp.log(width(m_h, m_z)), argnums=(0, 1))
        found = jax.jit(jax.vmap(slopes, in_axes=(0, None)))(masses, 91.0)
        summed = jax.grad(lambda m_z: width(masses, m_z).sum())(91.0)
    assert np.array(found) == pytest.approx(np.array([*expected.derivatives.values()]) / expected.value, rel=rounding)
    assert float(summed) == pytest.approx(expected.derivatives["m_z"].sum(), rel=rounding, abs=0)


def test_a_failed_point_may_be_nan(top: cascade.Process) -> None:
    widths = jax.vmap(top.jax("width_w", errors="nan"))(jnp.array([2.0, 0.0]))
    assert jnp.isnan(widths).tolist() == [False, True]


def test_wrong_names_are_refused_at_once(top: cascade.Process) -> None:
    with pytest.raises(cascade.ParameterError):
        top.jax("mt")
    with pytest.raises(cascade.ArgumentError, match="takes exactly m_t, m_w"):
        top.jax(["m_t", "m_w"])(170.0)


def test_jax_and_pandas_are_optional() -> None:
    script = (
        "import sys, cascade_decay; repr(cascade_decay.Model().table('t')); print({'jax', 'pandas'} & {*sys.modules})"
    )
    assert subprocess.check_output([sys.executable, "-c", script]) == b"set()\n"
