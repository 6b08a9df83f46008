"""`jac=None` and the gradient checker."""

import copy
import math

import numpy as np
import pytest

import scalcg
from scalcg import Status, check_gradient
from tests.solver import fits
from tests.solver.objectives import (
    ROSENBROCK_X0,
    Recorded,
    bowl,
    ellipse,
    gradient,
    rosenbrock,
    value,
)


@pytest.mark.parametrize("jac", [None, False])
def test_differences_solve_and_every_call_is_counted(solve, jac):
    objective = Recorded(rosenbrock)
    result = solve(value(objective), ROSENBROCK_X0, jac=jac)
    assert result.success
    assert np.abs(rosenbrock(result.x)[1]).max() <= 1e-6
    # 2n + 1 calls a point, and 4n to estimate the error at the last.
    assert result.nfev == len(objective.calls) == 9 * result.njev + 16


def test_maxfev_holds_in_the_middle_of_a_gradient(solve):
    needed = solve(value(bowl), [0, 1], jac=None).nfev
    for maxfev in range(1, needed + 1):
        objective = Recorded(bowl)
        result = solve(value(objective), [0, 1], jac=None, maxfev=maxfev)
        assert result.status is (Status.CONVERGED if maxfev == needed else Status.MAX_EVALUATIONS)
        assert result.nfev == len(objective.calls) == maxfev
        assert result.fun == bowl(result.x)[0] <= 2.5


@pytest.mark.parametrize(
    ("fun", "x0", "gtol"),
    [
        (lambda x: 1e15 + bowl(x)[0], [0, 1], 1e-6),  # Every difference rounds to 0.
        (lambda x: 1e11 + ellipse(x)[0], np.ones(5), 1e-6),
        (value(rosenbrock), ROSENBROCK_X0, 1e-17),
        (lambda x: np.abs(x - 0.1).sum() + x[0] / 2, [1.0, 0.3], 1e-6),
        (lambda x: float(np.float32(10 + bowl(x)[0])), [0.3, 1.2], 1e-6),
        (lambda x: float(np.float32(10 + bowl(x)[0])), [1.51, 1.5], 1e-6),
        (lambda x: (1e11 + bowl(x)[0]) - 1e11, [0.3, 1.2], 1e-6),
    ],
    ids=[
        "rounds to zero",
        "large f",
        "tight gtol",
        "kink",
        "float32",
        "float32 start",
        "cancels",
    ],
)
def test_differences_that_cannot_resolve_gtol_say_so(solve, fun, x0, gtol):
    with np.errstate(over="ignore"):
        result = solve(fun, x0, jac=None, gtol=gtol)
    assert result.status is Status.FINITE_DIFFERENCES
    assert "Supply the gradient" in result.message
    assert result.fun == fun(result.x) <= fun(np.array(x0, dtype=float))


def well(x, width=1e-7):
    e = np.exp(-np.sum((x / width) ** 2))
    return -e, 2 * e * x / width**2


def steep(x):
    return np.sum(np.exp(1e3 * x) - 1e3 * x), 1e3 * np.expm1(1e3 * x)


MISLEADING = {
    "truncation": (steep, [1e-3]),
    "large f": (lambda x: (1e7 + ellipse(x)[0], ellipse(x)[1]), np.ones(5)),
    "narrow well": (well, [1e-7]),
    "narrow well, away from 0": (lambda x: well(x - 1), [1 + 1e-7]),
    "shallow well": (lambda x: [1e-12 * part for part in well(x, 1e-9)], [1e-9]),
    "odd bump": (lambda x: (x[0] * well(x)[0], well(x)[0] + x * well(x)[1]), [0.0]),
    "near the edge": (lambda x: (x[0] * np.log(1e7 * x[0]) - x[0], np.log(1e7 * x)), [1e-5]),
}


@pytest.mark.parametrize(("objective", "x0"), MISLEADING.values(), ids=MISLEADING)
def test_where_the_usual_spacing_misleads_a_better_is_found(solve, objective, x0):
    recorded = Recorded(objective)
    result = solve(value(recorded), x0, jac=None, history=True)
    f, g = objective(result.x)
    assert (result.success, result.fun, result.nfev) == (True, f, len(recorded.calls))
    assert max(np.abs(g).max(), np.abs(result.jac).max()) <= 1e-6
    assert f < objective(np.array(x0))[0]
    assert len(result.history) == result.nit + 1


@pytest.mark.parametrize(
    "fun",
    [
        lambda x: 3.0,
        lambda x: 0.0,
        lambda x: 3.0 if abs(x[0] - 1) < 0.1 else np.inf,
        lambda x: (x[0] - 1) ** 2,
        lambda x: 1 + np.sum((x - 1) ** 4),
        lambda x: np.abs(x - 1).sum(),
        lambda x: np.sum(np.maximum(x - 1.001, 0) ** 2),
        lambda x: 1 + np.maximum(0.999 - x, 0).sum(),
        lambda x: well(x - 1)[0],
    ],
)
def test_a_start_at_a_true_minimum_is_a_success(solve, fun):
    result = solve(fun, [1.0, 1.0], jac=None)
    assert (result.success, result.x.tolist()) == (True, [1, 1])


@pytest.mark.parametrize("eps", [None, 1e-2])
@pytest.mark.parametrize("x0", [(0, 0), (0.3, -0.7), (1.5, 1.5)])
def test_a_rounded_misfit_is_minimised_but_no_success_is_claimed(x0, eps):
    result = scalcg.minimize(lambda x: round(bowl(x)[0], 3), x0, eps=eps)
    assert (result.status, result.fun) == (Status.FINITE_DIFFERENCES, 0)
    assert "Differences give max|g| = " in result.message


@pytest.mark.parametrize("family", fits.FITS, ids=lambda family: family.__name__)
def test_ordinary_fits_succeed(family):
    for seed in range(5):
        objective, x0 = family(np.random.default_rng(seed))
        result = scalcg.minimize(value(Recorded(objective)), x0, backend="numpy")
        assert result.success
        assert np.abs(objective(result.x)[1]).max() <= 1e-6


# Under these, the slope of f as it is computed can differ from that of the function meant.
SEEN = [family for family in fits.TRAPS if family not in (fits.ripple, fits.penalised)]


@pytest.mark.parametrize("family", SEEN, ids=lambda family: family.__name__)
def test_no_success_is_false(family):
    statuses = set()
    for seed in range(15):
        objective, x0 = family(np.random.default_rng(seed))
        result = scalcg.minimize(value(objective), x0, backend="numpy", maxfev=3000)
        statuses.add(result.status)
        assert not result.success or np.abs(objective(result.x)[1]).max() <= 1e-6
    assert {Status.CONVERGED, Status.FINITE_DIFFERENCES} <= statuses


def test_a_cause_that_is_not_in_the_differences_is_still_named():
    singular = scalcg.minimize(value(bowl), [0.3, 0.4], preconditioner=np.ones((2, 2)))
    assert (singular.status, "singular" in singular.message) == (Status.STALLED, True)
    rng = np.random.default_rng(0)
    noisy = scalcg.minimize(lambda x: bowl(x)[0] + 1e-4 * rng.random(), [0.3, 0.4])
    assert (noisy.status, "deterministic" in noisy.message) == (Status.FINITE_DIFFERENCES, True)
    unbounded = scalcg.minimize(lambda x: (x[0] - 3 * x[1]) ** 2 / 2 - x[0], [0, 0])
    assert unbounded.status is Status.UNBOUNDED


def decay():
    objective, x0 = fits.decay(np.random.default_rng(0))
    return Recorded(objective), x0


@pytest.mark.parametrize(
    "options",
    [
        {"preconditioner": [1, 1e-3]},
        {"method": "scg"},
        {"method": "conmin"},
        {"search": "strong-wolfe"},
        {"infer": False},
        {"eps": 1e-2},
        {"eps": 1e-20},
    ],
    ids=str,
)
def test_a_refined_run_goes_on_under_any_options(solve, options):
    objective, x0 = decay()
    result = solve(value(objective), x0, jac=None, **options)
    assert result.success
    assert np.abs(objective(result.x)[1]).max() <= 1e-6


def test_the_back_end_changes_no_bit_of_a_refined_run(solve):
    objective, x0 = decay()
    plain = scalcg.minimize(value(objective), x0, backend="numpy")
    assert bits(solve(value(objective), x0, jac=None)) == bits(plain)


def test_no_spacing_that_is_tried_exceeds_max_step():
    objective = Recorded(lambda x: (1.0, 0 * x))
    assert scalcg.minimize(value(objective), 0.0, max_step=1e-3).success
    assert 1e-4 < np.abs(objective.points).max() <= 1e-3


def test_eps_is_the_absolute_spacing_of_each_variable():
    objective = Recorded(bowl)
    assert scalcg.minimize(value(objective), [0, 64], eps=[0.5, 0.125]).success
    assert (objective.points[1:5] - [0, 64]).tolist() == [
        [-0.5, 0],
        [0.5, 0],
        [0, -0.125],
        [0, 0.125],
    ]


def test_eps_applies_in_z_and_is_ignored_with_a_gradient():
    objective = Recorded(bowl)
    scalcg.minimize(value(objective), 0, eps=0.5, x_scale=8)
    assert objective.points[:3].tolist() == [[0], [-4], [4]]
    with_eps, without = (scalcg.minimize(bowl, 0, jac=True, eps=eps) for eps in (0.5, None))
    assert bits(with_eps) == bits(without)


def bits(result):
    return vars(result) | {"x": result.x.tobytes(), "jac": result.jac.tobytes()}


@pytest.mark.parametrize("options", [{}, {"eps": 1e-3, "x_scale": [10, 0.3]}], ids=str)
def test_a_run_resumes_to_the_same_bits_from_any_pause(tmp_path, options):
    (objective, x0), path = decay(), tmp_path / "run.npz"
    given = {"fun": value(objective), "x0": x0, "backend": "numpy", **options}
    whole, run = bits(scalcg.minimize(**given)), scalcg.iterate(**given)
    widths = set()
    while True:
        has_ended = next(run, None) is None
        run.save(path)
        widths.add(np.load(path)["objective.widths"].max())
        assert bits(scalcg.minimize(**given, resume=path)) == whole
        list(twin := copy.deepcopy(run))
        assert bits(twin.result()) == whole
        if has_ended:
            break
    assert len(widths) > 1  # Some pauses came before the refinement, and some after.


@pytest.mark.parametrize("case", ["truncation", "narrow well"])
def test_a_budget_holds_in_a_refinement_and_the_run_resumes_from_there(tmp_path, case):
    (objective, x0), path = MISLEADING[case], tmp_path / "run.npz"
    given = {"fun": value(Recorded(objective)), "x0": x0, "backend": "numpy"}
    whole = scalcg.minimize(**given)
    for maxfev in range(3, whole.nfev, 4):
        run = scalcg.iterate(**given, maxfev=maxfev)
        list(run)
        assert (run.result().status, run.result().nfev) == (Status.MAX_EVALUATIONS, maxfev)
        run.save(path)
        assert bits(scalcg.minimize(**given, resume=path)) == bits(whole)


@pytest.mark.parametrize("other", [None, 1e-3, [1e-2, 1e-3]])
def test_a_checkpoint_refuses_another_eps(tmp_path, other):
    scalcg.iterate(value(bowl), [0, 1], eps=1e-2).save(tmp_path / "run.npz")
    with pytest.raises(ValueError, match=r"its run has eps = 0\.01 .* but this call has"):
        scalcg.minimize(value(bowl), [0, 1], eps=other, resume=tmp_path / "run.npz")


def test_differences_are_one_sided_at_the_edge_of_the_domain(solve):
    result = solve(lambda x: bowl(x)[0] if x[0] >= 0 and x[1] <= 3 else np.inf, [0, 3], jac=None)
    assert result.x == pytest.approx([1.5, 1.5])


def test_no_differences_are_taken_where_f_is_not_finite(solve):
    result = solve(lambda x: np.nan, [0, 1], jac=None)
    assert (result.status, result.nfev) == (Status.NOT_FINITE, 1)
    assert "gradient" not in result.message


def test_the_spacing_grows_with_x(solve):
    result = solve(lambda x: (x[0] / 1e12 - 2) ** 2, 1e12, jac=None, gtol=1e-18)
    assert result.x == pytest.approx(2e12)


@pytest.mark.parametrize("scale", [1, 1e-30, 1e30])
@pytest.mark.parametrize("offset", [0, 1e7])
def test_a_right_gradient_passes(scale, offset):
    def objective(x):
        f, g = rosenbrock(x)
        return scale * (f + offset), scale * g

    for x in (ROSENBROCK_X0, np.ones(4)):
        report = check_gradient(objective, x)
        assert report
        assert "all 4" in repr(report)


@pytest.mark.parametrize("factor", [1.0001, -1, 0, np.nan])
def test_the_wrong_components_are_named(factor):
    report = check_gradient(
        value(rosenbrock), ROSENBROCK_X0, jac=lambda x: rosenbrock(x)[1] * [1, factor, 1, factor]
    )
    assert not report
    assert report.wrong == [1, 3]
    assert f"g[3] is {-150.0 * factor:.8g}; differences give -150" in repr(report)


def test_rtol_sets_what_counts_as_wrong():
    assert check_gradient(lambda x: (bowl(x)[0], 1.001 * bowl(x)[1]), [0, 1], rtol=0.01)


def test_a_long_vector_is_sampled_with_both_ends():
    objective = Recorded(lambda x: (bowl(x)[0], -bowl(x)[1]))
    report = check_gradient(objective, np.zeros(500), max_components=30)
    assert (report.wrong[0], report.wrong[-1], len(set(report.wrong))) == (0, 499, 30)
    assert "and 20 more" in repr(report)


def test_the_checker_takes_args_and_shapes():
    assert check_gradient(lambda x, c: bowl(x @ c), np.ones((2, 2)), (np.eye(2),))


def test_the_checker_names_bad_input():
    with pytest.raises(ValueError, match="no gradient to check"):
        check_gradient(value(bowl), [1], jac=None)
    with pytest.raises(ValueError, match="f is inf"):
        check_gradient(lambda x: np.inf, [1], jac=gradient(bowl))


W = np.linspace(1, 2, 200, dtype="f4")
NOISY = {
    "float32": lambda x: ((x.astype("f4") - W) ** 2).sum(),
    "float32, rescaled": lambda x: float(((x.astype("f4") - W) ** 2).sum()) / 3 * 3.0000001,
    "large": lambda x: 1e11 + ((x - W) ** 2).sum(),
    "cancels": lambda x: (1e11 + ((x - W) ** 2).sum()) - 1e11,
    "jitter": lambda x: ((x - W) ** 2).sum() + 1e-5 * np.sin(1e13 * (x @ W)),
}


@pytest.mark.parametrize("at", [0.0, 0.37])
@pytest.mark.parametrize("fun", NOISY.values(), ids=NOISY)
def test_a_noisy_f_is_judged_with_a_step_that_suits_it(fun, at):
    x = np.full(W.size, at)
    assert check_gradient(fun, x, jac=lambda x: 2 * (x - W), max_components=40)
    negated = check_gradient(fun, x, jac=lambda x: -2 * (x - W), max_components=40)
    assert negated.wrong == negated.components


def test_a_negated_gradient_of_a_long_sum_in_float32_is_wrong():
    w = np.linspace(1, 2, 1000, dtype="f4")
    report = check_gradient(
        lambda x: (((x.astype("f4") - w) ** 2).sum(), -2 * (x.astype("f4") - w)), np.zeros(1000)
    )
    assert len(report.wrong) == 1000
    assert report.differenced == pytest.approx(-2 * w, rel=0.01)


def test_a_variable_on_a_tiny_scale_gets_a_shorter_step():
    def wave(x):
        return np.sin(1e6 * x).sum(), 1e6 * np.cos(1e6 * x)

    assert check_gradient(wave, [1e-7])
    assert check_gradient(lambda x: (wave(x)[0], -wave(x)[1]), [1e-7]).wrong == [0]


@pytest.mark.parametrize("sign", [1, -1, 0])
def test_where_no_step_can_tell_it_says_so_and_is_false(sign):
    report = check_gradient(lambda x: (1e20 + bowl(x)[0], sign * bowl(x)[1]), [0, 1])
    assert (bool(report), report.wrong, report.undecided) == (False, [], [0, 1])
    assert repr(report).startswith("Cannot tell in 2 of 2")


def test_a_gradient_for_a_variable_that_f_ignores_is_wrong():
    assert check_gradient(lambda x: (x[0] ** 2, 2 * x), [0.3, 0.7]).wrong == [1]


@pytest.mark.parametrize("width", [3e-5, 1e-7, 1e-19])
def test_a_narrow_well_is_judged_at_its_own_scale(width):
    x = np.array([0.3, -0.8, 0]) * width
    assert check_gradient(well, x, args=width)
    for factor in (2, 0.5, 0, -1):
        report = check_gradient(
            value(lambda x: well(x, width)), x, jac=lambda x, c=factor: c * well(x, width)[1]
        )
        assert report.wrong == [0, 1]


@pytest.mark.parametrize("family", [*SEEN, fits.ripple], ids=lambda family: family.__name__)
def test_a_right_gradient_is_never_accused_and_a_negated_one_never_passes(family):
    caught = 0
    for seed in range(15):
        objective, x = family(np.random.default_rng(seed))
        assert check_gradient(objective, x).wrong == []
        negated = check_gradient(value(objective), x, jac=lambda x, of=objective: -of(x)[1])
        assert not negated
        caught += bool(negated.wrong)
    assert caught >= 12


def test_a_term_that_rounding_hides_from_short_steps_is_not_held_against_the_gradient():
    assert check_gradient(lambda x: (round(bowl(x)[0], 4) + x @ x, bowl(x)[1] + 2 * x), [0.3, 3])


def test_a_long_step_that_leaves_the_domain_does_not_end_the_check():
    assert check_gradient(lambda x: (math.log(x[0]), 2 / x), [0.01]).wrong == [0]
    assert check_gradient(lambda x: (math.log(x[0]), 1 / x), [1e-9])


def test_a_right_gradient_costs_four_calls_for_each_component():
    objective = Recorded(rosenbrock)
    assert check_gradient(objective, ROSENBROCK_X0)
    assert len(objective.calls) == 3 + 4 * 4


def test_the_rounding_error_of_a_gradient_at_the_solution_is_not_held_against_it():
    rng = np.random.default_rng(0)
    for _ in range(10):
        a, x = rng.standard_normal((20, 5)) * 10 ** rng.uniform(-2, 2, 5), rng.standard_normal(5)

        def misfit(x, a=a, b=a @ x):
            return np.sum((a @ x - b) ** 2) / 2, a.T @ a @ x - a.T @ b

        assert check_gradient(misfit, x).wrong == []
