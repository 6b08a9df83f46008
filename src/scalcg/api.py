"""The public entry point, `minimize`."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import Any

from numpy.typing import ArrayLike

from scalcg.compiler.backends import Backend
from scalcg.formulas.methods import Method
from scalcg.formulas.restarts import Restart
from scalcg.formulas.scaling import Scaling
from scalcg.formulas.step import Rule
from scalcg.history import History
from scalcg.inputs.arrays import as_point
from scalcg.inputs.objective import DifferencedObjective, Jac, wrap
from scalcg.inputs.preconditioner import as_preconditioner
from scalcg.result import Result
from scalcg.solver import observers
from scalcg.solver import settings as options
from scalcg.solver.conclusion import conclude
from scalcg.solver.linesearch.own import SearchFunction
from scalcg.solver.loop import Run
from scalcg.solver.preconditioned import PreconditionedVectors
from scalcg.solver.presets import Preset
from scalcg.solver.vectors import Vectors
from scalcg.status import Stop


def minimize(
    fun: Callable[..., Any],
    x0: ArrayLike,
    args: Any = (),
    jac: Jac = None,
    method: str | Rule | Method = "scalcg",
    *,
    scaling: str | Scaling = "spectral",
    restart: str | Restart = "powell",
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
        restart: "powell" (24), "angle" (25), "both" or "none".
        preset: "robust", or "paper" for the line search, stop and cap of the paper's experiment.
        gtol: The run succeeds when max|g| <= gtol.
        ftol: The run stops, without success, when a step's first-order change in f is at most
            ftol |f|. By default off, and 1e-20 under "paper".
        maxiter: The most iterations. By default only `maxfev` limits them.
        maxfev: The most calls of `fun`. By default enough for f and g at 20,000 + 100 n points,
            and at 100,000 under "paper".
        maxtime: The seconds after which no further call of `fun` is started.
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
            quadratic. By default on, but off under "paper" or with `search`.
        search: "armijo", "wolfe", "exact", or your own `search(phi, f0, slope0, alpha)`, in place
            of the preset's line search.

    Returns:
        A `Result`. Under the default preset a failed run returns the best point that it saw.
    """
    began = perf_counter()
    start = as_point(x0, "x0")
    shape, n = start.shape, start.size
    objective = wrap(fun, jac, args, shape)
    chosen = options.as_method(method)
    preset = options.with_search(options.as_preset(preset, chosen), search)
    gtol = options.non_negative("gtol", gtol)
    sigma1, sigma2 = options.wolfe_constants(sigma1, sigma2)
    settings = options.Settings(
        method=chosen,
        scaling=options.as_scaling(scaling),
        restart=options.as_restart(restart),
        preset=preset,
        # With differences, half of the tolerance is left for their error.
        gtol=gtol / 2 if isinstance(objective, DifferencedObjective) else gtol,
        ftol=preset.ftol if ftol is None else options.non_negative("ftol", ftol),
        sigma1=sigma1,
        sigma2=sigma2,
        max_step=inf if max_step is None else options.positive("max_step", max_step),
        infer=preset.infer if infer is None else options.switch("infer", infer),
    )
    maxiter = inf if maxiter is None else options.count("maxiter", maxiter, least=0)
    if maxfev is None:
        maxfev = (preset.base_points + preset.points_per_variable * n) * objective.calls_per_point
    objective.maxfev = options.count("maxfev", maxfev, least=1)
    if maxtime is not None:
        objective.deadline = began + options.non_negative("maxtime", maxtime)
    engine = Backend(backend)

    record = History() if history else None
    watch = observers.watching(objective, record, disp, callback)
    if preconditioner is None:
        vectors = Vectors(start.ravel(), chosen.keeps_pair, objective.may_adopt)
    else:
        apply = as_preconditioner(preconditioner, shape)
        vectors = PreconditionedVectors(
            start.ravel(), chosen.keeps_pair, objective.may_adopt, apply
        )
    del start  # It may be a converted copy of x0.
    run = Run(objective, vectors, settings, watch)
    try:
        stop = Stop(engine.iterate(run, maxiter))
    except Stop as raised:
        stop = Stop(raised.status, raised.message)  # Without the traceback, which holds the run.
    point, stop = conclude(run, stop, gtol)
    objective.lender.release()
    if disp:
        print(stop.message)
    return Result(
        x=point.x.copy().reshape(shape),  # The run's own vectors are parts of larger blocks.
        fun=point.f,
        jac=(point.g if objective.may_adopt else point.g.copy()).reshape(shape),
        nit=run.tally.iterations(),
        nfev=objective.nfev,
        njev=objective.njev,
        status=stop.status,
        message=stop.message,
        restarts=run.tally.restarts,
        negative_gammas=run.steering.negative_gammas,
        history=record,
    )
