"""The problems: CUTEst in the translation sif2jax, differentiated by JAX in float64."""

import os
from functools import cache, partial
from importlib import import_module, metadata
from typing import Any

import numpy as np

from scalcg.problems.problem import Problem, Vector
from scalcg_reproduction.duplicates import duplicates
from scalcg_reproduction.published import SIZES


def versions() -> dict[str, str]:
    try:
        return {package: metadata.version(package) for package in ("sif2jax", "jax")}
    except metadata.PackageNotFoundError as error:
        raise ValueError(f"{error.name} is not installed; run: nox -s replicate") from None


def select(gtol: float) -> tuple[list[Problem], dict[str, str]]:
    """The problems to run, and the reason for each one left out."""
    chosen, left_out = [], {}
    for name, problem in sorted(_collection().items()):
        x0 = np.asarray(problem.y0, dtype=float)
        f, g = _evaluate(name, x0)
        if not np.isfinite([f, *g]).all():
            left_out[name] = "is not finite at its start"
        elif np.abs(g).max() <= gtol:
            left_out[name] = "starts at a solution"
        else:
            title = f"{name} {versions()}"  # So that no row of another release is reused.
            chosen.append(Problem(name, x0, partial(_evaluate, name), name=title))
    left_out |= {name: f"is the same problem as {its}" for name, its in duplicates(chosen).items()}
    return [problem for problem in chosen if problem.key not in left_out], left_out


@cache
def _collection() -> dict[str, Any]:
    """Every unconstrained problem whose default size lies in the paper's range, by name."""
    os.environ["PJRT_NPROC"] = "1"  # The size of JAX's thread pools.
    config = import_module("jax").config
    config.update("jax_platforms", "cpu")
    config.update("jax_enable_x64", True)
    config.update("jax_cpu_enable_async_dispatch", False)
    listed = import_module("sif2jax").unconstrained_minimisation_problems  # Some appear twice.
    return {p.name: p for p in listed if min(SIZES) <= p.num_variables() <= max(SIZES)}


@cache
def _compiled(name: str) -> Any:
    jax, problem = import_module("jax"), _collection()[name]
    return jax.jit(jax.value_and_grad(lambda x, args=problem.args: problem.objective(x, args)))


def _evaluate(name: str, x: Vector) -> tuple[float, Vector]:
    """A worker is sent only the name, so it imports once and compiles each problem once."""
    f, g = _compiled(name)(x)
    return float(f), np.array(g)
