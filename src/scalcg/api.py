"""The public entry points, `minimize` and `iterate`."""

from collections.abc import Callable
from typing import Any

from numpy.typing import ArrayLike

from scalcg.driver import checkpoint
from scalcg.driver.arguments import checked_options
from scalcg.driver.driver import Driver
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Rule, Step
from scalcg.inputs.objective import Jac
from scalcg.iterations import Iterations
from scalcg.result import Result
from scalcg.solver.linesearch.functions import SearchFunction
from scalcg.solver.presets import Preset


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Jac = None,
    method: str | Rule | Method = "scalcg",
    *,
    scaling: str | Scaling = "spectral",
    restart: str | Restart | Callable[[Step], bool] = "powell",
    preset: str | Preset = "robust",
    gtol: float = 1e-6,
    ftol: float | None = None,
    maxiter: float | None = None,
    maxfev: float | None = None,
    maxtime: float | None = None,
    sigma1: float = 1e-4,
    sigma2: float = 0.9,
    callback: Callable[..., Any] | None = None,
    backend: str = "auto",
    disp: bool = False,
    history: bool = False,
    preconditioner: Any = None,
    max_step: float | None = None,
    infer: bool | None = None,
    search: str | SearchFunction | None = None,
    x_scale: ArrayLike | None = None,
    eps: ArrayLike | None = None,
    resume: checkpoint.Path | None = None,
) -> Result:
    """Minimise a smooth function of many variables by a scaled conjugate gradient method.

    Args:
        fun: `fun(x, *args)`, which returns f, or (f, g) if `jac` is True. It may keep or
            overwrite x, and may reuse the array in which it returns g.
        x0: The starting point, of any shape. `fun` sees float64 arrays of that shape.
        args: Further arguments for `fun` and `jac`.
        jac: True if `fun` returns the gradient too, or a function `jac(x, *args)`, or None for
            central differences, which take 2n more calls of `fun` at each point.
        method: "scalcg", "scg", "sprp", "sfr" or "conmin", or your own rule or `Method`.
        scaling: "spectral" (5) or "anticipative" (36). CONMIN has its own, and ignores this.
        restart: "powell" (24), "angle" (25), "both", "none", or your own `restart(step)`, which
            returns True to call for a restart.
        preset: "robust" to solve problems, "paper" for the paper's equations with a plain line
            search, or "original" for our model of the programs behind its tables.
        gtol: The run succeeds when max|g| <= gtol.
        ftol: The run stops, without success, when a step's first-order change in f is at most
            ftol |f|. By default off, and 1e-20 under the other presets.
        maxiter: The most iterations. By default only `maxfev` limits them.
        maxfev: The most calls of `fun`. By default enough for f and g at 20,000 + 100 n points,
            and at 100,000 under the other presets.
        maxtime: The seconds of solving after which no further call of `fun` is started.
            Waiting for Numba does not count.
        sigma1, sigma2: The constants of the Wolfe conditions (21) and (22).
        callback: Called after each iteration as `callback(x)`, or with an `Iterate` if its one
            parameter is named `intermediate_result`. It may raise StopIteration to end the run.
        backend: "numpy", "numba", or "auto" to change over to Numba once that will repay the
            wait. It decides the speed, and never the result.
        disp: Print a line for each iteration.
        history: Keep a few scalars for each iteration in `result.history`.
        preconditioner: A symmetric positive definite P that approximates the inverse Hessian, as
            positive weights, a matrix, a LinearOperator, or a function that maps g to P g.
        max_step: No variable moves further than this in one trial.
        infer: Whether to infer f and g at a line's minimiser from one trial, where f is nearly
            quadratic. By default on, but off under the other presets or with `search`.
        search: "armijo", "wolfe", "strong-wolfe", "exact", or your own
            `search(phi, f0, slope0, alpha)`, in place of the preset's line search.
        x_scale: The typical size of each variable. The run is the plain one in z = x / x_scale,
            where `gtol`, `max_step` and `eps` apply. Your functions and the result stay in x.
        eps: The spacing of the differences, for all variables or for each. By default it is
            6e-6 max(1, |x_i|). The run changes it only if it cannot reach `gtol` with it.
        resume: A checkpoint that `Iterations.save` wrote. Give the functions and options again;
            x0 then supplies only the shape, and the budgets count from the first start.

    Returns:
        A `Result`. Under the default preset a failed run returns the best point that it saw.
    """
    options = checked_options(
        method=method, scaling=scaling, restart=restart, preset=preset, search=search, infer=infer,
        sigma1=sigma1, sigma2=sigma2, max_step=max_step, preconditioner=preconditioner,
        gtol=gtol, ftol=ftol, maxiter=maxiter, maxfev=maxfev, maxtime=maxtime,
        callback=callback, backend=backend, disp=disp, history=history, x_scale=x_scale, eps=eps,
    )  # fmt: skip
    driver = Driver(fun, x0, args, jac, options)
    if resume is not None:
        checkpoint.resume(driver, resume)
    return driver.finish()


def iterate(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Jac = None,
    method: str | Rule | Method = "scalcg",
    **options: Any,
) -> Iterations:
    """Minimise in a loop of your own. It takes the arguments of `minimize`, but for `callback`.

        run = scalcg.iterate(fun, x0, jac=True)
        for state in run:  # With x, fun, jac, nit and nfev.
            if state.fun < target:
                break  # A later loop over `run` goes on from here.
        run.save("run.npz")  # `resume="run.npz"` goes on from here, in any process.
        result = run.result()

    However the iterations are taken, they are those of `minimize`, bit for bit.
    """
    if "callback" in options:
        raise TypeError("iterate takes no callback: do that work in the body of your loop")
    for name in options:
        if name not in _DEFAULTS:
            raise TypeError(f"iterate() got an unexpected keyword argument {name!r}")
    return Iterations(fun, x0, args, jac, _DEFAULTS | options | {"method": method})


_DEFAULTS: dict[str, Any] = minimize.__kwdefaults__ or {}
