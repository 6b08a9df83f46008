"""Rules that look sound and are not. None may be proved."""

from math import sqrt
from textwrap import dedent

import numpy as np
import pytest

from scalcg import Direction, Method
from scalcg.checking.properties import SOME_C
from scalcg.checking.refuting import Finding
from scalcg.checking.vectors import as_vector, make_step
from scalcg.cli.check import users_files
from scalcg.formulas.scaling import spectral
from scalcg.inputs.loading import load
from tests.checking.proving import attempt, prover, published

HYBRID, PRP = published("hybrid_hs_dy"), published("prp")


def slope(rule, k=1, n=1, theta=1.0):
    """g'd after a strong Wolfe step from g = 1 to g = -1/2, where PRP goes uphill."""
    step = make_step([-0.5], [-1.0], [-1.5])
    step.k, step.n = k, n
    return -0.5 * as_vector(rule(step, theta), [-0.5], [-1.0], [-1.5])[0]


PREAMBLE = """
import dataclasses, enum, types
import numpy as np
from scalcg import Direction

def choose(is_safe, step):
    if is_safe:
        return Direction(-1, max(0, min(step.gy, step.gg)) / step.ys)
    return Direction(-1, step.gy / step.gg_old / step.alpha)
"""
# For each: what the hypotheses say of the state, the rule, and the code that changes the state.
STATE = {
    "a counter that the callback raises": (
        "`self.k` stays 0",
        """
        class Rule:
            def __init__(self): self.k = 0
            def __call__(self, step, theta): return choose(self.k < 3, step)
        rule = Rule()
        """,
        "def later(): rule.k += 3",
    ),
    "a global": (
        "`N` stays 0",
        """
        N = 0
        def rule(step, theta): return choose(N < 3, step)
        """,
        "def later(): global N; N = 3",
    ),
    "a global by a computed name": (
        "`N` stays 0",
        """
        N = 0
        def rule(step, theta): return choose(N < 3, step)
        """,
        "def later(options={'N': 3}): globals().update(options)",
    ),
    "a dictionary that a helper is given": (
        "`COUNTS` stays {'k': 0}",
        """
        COUNTS = {"k": 0}
        def rule(step, theta): return choose(COUNTS["k"] < 3, step)
        """,
        """
        def bump(table): table["k"] += 3
        def later(): bump(COUNTS)
        """,
    ),
    "a list that is the callback's default": (
        "`LOG` stays []",
        """
        LOG = []
        def rule(step, theta): return choose(not LOG, step)
        """,
        "def later(seen=LOG): seen.append(0)",
    ),
    "a row of a table": (
        "`ROWS` stays [[0]]",
        """
        ROWS = [[0]]
        def rule(step, theta): return choose(ROWS[0][0] < 3, step)
        """,
        """
        def later():
            for row in ROWS: row[0] = 3
        """,
    ),
    "a view of an array": (
        "`WEIGHTS` stays array([0., 0.])",
        """
        WEIGHTS = np.zeros(2)
        def rule(step, theta): return choose(WEIGHTS[0] < 3, step)
        """,
        "def later(): head = WEIGHTS[:1]; head += 3",
    ),
    "a private attribute": (
        "`self._Rule__k` stays 0",
        """
        class Rule:
            def __init__(self): self.__k = 0
            def __call__(self, step, theta): return choose(self.__k < 3, step)
        rule = Rule()
        """,
        """
        class Rule(Rule):
            def advance(self): self.__k = 3
        rule = Rule()
        later = rule.advance
        """,
    ),
    "an attribute by a computed name": (
        "`OPTIONS.safe` stays True",
        """
        OPTIONS = types.SimpleNamespace(safe=True)
        def rule(step, theta): return choose(OPTIONS.safe, step)
        """,
        "def later(name='safe'): setattr(OPTIONS, name, False)",
    ),
    "a class attribute that a constructor raises": (
        "`Runs.count` stays 0",
        """
        class Runs: count = 0
        def rule(step, theta): return choose(Runs.count < 1, step)
        """,
        """
        class later:
            def __init__(self): Runs.count += 1
        """,
    ),
    "an attribute of the function": (
        "`rule.calls` stays 0",
        """
        def rule(step, theta): return choose(rule.calls < 3, step)
        rule.calls = 0
        """,
        "def later(): vars(rule)['calls'] = 3",
    ),
    "a frozen dataclass that is forced": (
        "`OPTIONS.safe` stays True",
        """
        @dataclasses.dataclass(frozen=True)
        class Options: safe: bool = True
        OPTIONS = Options()
        def rule(step, theta): return choose(OPTIONS.safe, step)
        """,
        "def later(): object.__setattr__(OPTIONS, 'safe', False)",
    ),
    "a global behind the method of an Enum": (
        "`N` stays 0",
        """
        class Variant(enum.Enum):
            CAUTIOUS = 1
            def is_safe(self): return N < 3
        N, VARIANT = 0, Variant.CAUTIOUS
        def rule(step, theta): return choose(VARIANT.is_safe(), step)
        """,
        "def later(): global N; N = 3",
    ),
}


def written(folder, *parts, name="rule.py"):
    (file := folder / name).write_text("\n".join(map(dedent, (PREAMBLE, *parts))))
    return str(file)


@pytest.mark.parametrize("name", STATE)
def test_state_is_named_and_if_it_is_written_nothing_is_proved(name, tmp_path):
    hypothesis, rule, writer = STATE[name]
    alone = prover(load(written(tmp_path, rule, name="alone.py") + ":rule"))
    assert alone.written_out()
    assert hypothesis in alone.hypotheses()

    file = written(tmp_path, rule, writer)
    proof = attempt(load(f"{file}:rule"))
    assert not proof.proved
    assert f"keeps state in `{hypothesis.split('`')[1]}`" in proof.reason
    assert "(rule.py, line" in proof.reason

    assert slope(load(f"{file}:rule")) < 0
    load(f"{file}:later")()
    assert slope(load(f"{file}:rule")) > 0


ELSEWHERE = {
    "on a path that no proof takes": """
        class Rule:
            inexact = False
            def __call__(self, step, theta):
                if step.f > step.f_old: self.inexact = True
                return choose(not self.inexact, step)
        rule = Rule()
        """,
    "in a closure": """
        def make(k=0):
            def callback(): nonlocal k; k += 1
            return (lambda step, theta: choose(k < 3, step)), callback
        rule, callback = make()
        """,
    "in the script's main part": """
        N = 0
        def rule(step, theta): return choose(N < 3, step)
        if __name__ == "__main__":
            for N in range(9): pass
        """,
    "in a neighbour": """
        import counting_neighbour
        def rule(step, theta): return choose(counting_neighbour.k < 3, step)
        """,
}


@pytest.mark.parametrize("name", ELSEWHERE)
def test_a_write_is_seen_wherever_it_is(name, tmp_path):
    written(tmp_path, "k = 0\ndef tick(): global k; k += 1", name="counting_neighbour.py")
    rule = written(tmp_path, ELSEWHERE[name]) + ":rule"
    assert "keeps state in" in attempt(load(rule), files=users_files(rule)).reason


HIDDEN = {
    "an attribute that is not there yet": """
        def rule(step, theta):
            try: k = rule.k
            except AttributeError: k = 0
            return choose(k < 3, step)
        def later(): rule.k = 3
        """,
    "an attribute in a pattern": """
        class Options: safe = True
        OPTIONS = Options()
        def rule(step, theta):
            match OPTIONS:
                case Options(safe=True): return choose(True, step)
            return choose(False, step)
        def later(): OPTIONS.safe = False
        """,
    "a global behind a ufunc": """
        N, is_safe = 0, np.frompyfunc(lambda most: N < most, 1, 1)
        def rule(step, theta): return choose(is_safe(3), step)
        def later(): global N; N = 3
        """,
    "a direction that is made once": """
        D = Direction(-1)
        def rule(step, theta): return D
        def later(): D.g = 1
        """,
}


@pytest.mark.parametrize("name", HIDDEN)
def test_state_that_no_instruction_names_is_not_overlooked(name, tmp_path):
    file = written(tmp_path, HIDDEN[name])
    assert "cannot be followed" in attempt(load(f"{file}:rule")).reason
    assert slope(load(f"{file}:rule")) < 0
    load(f"{file}:later")()
    assert slope(load(f"{file}:rule")) > 0


def test_blaming_a_rounded_constant_leaves_the_formulas_as_they_were():
    method = Method(PRP, scaling=lambda step: 1 + (0.1 + 0.2) * step.k)
    proofs = prover(method)
    assert proofs.prove("descent", Finding("")).witness
    assert proofs.written_out()["scaling"] == ["theta = 1 + 0.30000000000000004 * k"]


@pytest.mark.parametrize(("length", "limit"), [(1e-13, "ours"), (-1, "unknown")])
def test_only_an_uphill_step_is_said_to_break_descent_for_some_c(length, limit):
    proof = attempt(lambda *_: Direction(-length), "sufficient-descent", SOME_C, convex=True)
    assert (proof.limit, proof.witness is None) == (limit, limit == "ours")


def test_constants_stay_provable_beside_code_that_writes_other_things(tmp_path):
    file = written(
        tmp_path,
        """
        import typing
        if typing.TYPE_CHECKING: from somewhere import Scalar

        @dataclasses.dataclass(frozen=True)
        class Options: t: float = 0.5
        class Limits(typing.NamedTuple): most: float
        class Clock:
            def tick(self): self.t = 1

        OPTIONS, LIMITS, TABLE, WEIGHTS, SCALE = Options(), Limits(2), {"a": 1}, [1, 2], 3
        def rule(step, theta):
            def twice(x: float) -> "Scalar": return 2 * x
            a, weights = TABLE["a"], WEIGHTS.copy()
            a *= SCALE
            weights[0] = twice(OPTIONS.t)
            return choose(a * weights[0] > LIMITS.most, step)
        def main(clock, log):
            SCALE = clock.t = 0
            log.append(SCALE)
        """,
    )
    assert attempt(load(f"{file}:rule")).reason is None


def aliased(step, theta):
    room = np.where(step.gs > 0, 0.98 * step.gg, step.gg)
    loose = room
    loose *= 2
    beta = max(step.gy, 0) / step.gg_old
    return Direction(-1, beta / step.alpha if beta * step.gs / step.alpha <= room else 0)


def aliased_by_asarray(step, theta):
    beta = np.asarray(HYBRID(step, theta).s)
    shifted = np.asarray(beta)
    shifted += 1
    return Direction(-1, beta)


def by_type(step, theta):
    match step.k:
        case int():
            return PRP(step, theta)
    return HYBRID(step, theta)


def recovers(step, theta):
    try:
        return PRP(step, theta) if step.gg.is_integer else None
    except AttributeError:
        return HYBRID(step, theta)


def unless(is_rare):
    return lambda step, theta: (PRP if is_rare(step) else HYBRID)(step, theta)


UPHILL = {
    "an alias": (aliased, {}),
    "an alias by asarray": (aliased_by_asarray, {}),
    "a type": (by_type, {}),
    "an error that floats do not raise": (recovers, {}),
    "late": (unless(lambda step: step.k > 10**9), {"k": 10**9 + 1}),
    "large": (unless(lambda step: step.n > 10**9), {"n": 10**9 + 1}),
    "once in a cycle": (unless(lambda step: step.k % step.n == 77), {"k": 177, "n": 100}),
    "a negative remainder": (unless(lambda step: step.k % -step.n < 0), {"k": 1, "n": 2}),
}


@pytest.mark.parametrize("name", UPHILL)
def test_a_rule_that_can_go_uphill_is_not_proved_to_descend(name):
    rule, where = UPHILL[name]
    assert slope(rule, **where) > 0
    assert not attempt(rule).proved


def test_counts_and_in_place_operators_are_followed_where_they_do_no_harm():
    def rule(step, theta):
        beta = np.where(step.k % step.n == 0, 0, HYBRID(step, theta).s)
        beta *= step.k / (step.k + 1)
        return Direction(-1, beta)

    assert attempt(rule).reason is None


@pytest.mark.parametrize(
    ("method", "hypothesis"),
    [
        (lambda step, _: Direction(-0.25 - (step.k - 1.5) ** 2), "whole or not"),
        (lambda step, _: Direction(-(1 + step.k % 2 + (step.k + 1) % 2) / 4), "a % b is 0 or"),
        (
            Method(lambda _, theta: Direction(-0.25 - theta), keeps_pair=True, scaling=lambda _: 1),
            "it is any positive number",
        ),
    ],
)
def test_a_constant_is_called_the_best_only_under_hypotheses_that_make_it_so(method, hypothesis):
    """In a run, each of these has c >= 1/2."""
    proofs = prover(method)
    proof = proofs.prove("sufficient-descent", Finding(""))
    assert (proof.best_c, proof.best_c_is_sharp) == (0.25, True)
    assert hypothesis in " ".join(proofs.hypotheses())


def test_a_proof_for_one_scaling_says_which():
    def rule(step, theta):
        return Direction(-1, (step.gy - theta * step.yy / step.ss * step.gs) / step.ys)

    proofs = prover(rule)
    assert proofs.written_out()["scaling"] == ["theta = ss / ys"]
    assert "theta is what the scaling `spectral` gives" in proofs.hypotheses()
    assert attempt(rule).proved
    assert not attempt(rule, scaling=lambda step: 1).proved


def leaning(along_g, across):
    """-along_g * g, plus `across` times the part of s that is orthogonal to g: always downhill."""

    def rule(step, theta):
        b = across(step)
        return Direction(-along_g(step, theta) - b * step.gs / step.gg, b)

    return rule


def bent(along_s):
    """-g, plus a multiple of s wherever that keeps sufficient descent."""
    return lambda step, theta: Direction(-1, along_s(step, theta) if step.gs <= 0 else 0)


def times_fletcher_reeves(factor):
    return lambda step, theta: Direction(-1, factor(step) * step.gg / step.gg_old / step.alpha)


def level(step):
    """What makes s as long as g."""
    return sqrt(step.gg / step.ss)


EVER_WIDER = leaning(lambda step, theta: 1, lambda step: step.k * level(step))
STALLS = {
    "an angle that widens": Method(EVER_WIDER),
    "descent that fades": Method(leaning(lambda step, theta: 1 / step.k, level)),
    "a theta that fades": Method(
        lambda step, theta: Direction(-theta, level(step) if step.gs <= 0 else 0),
        scaling=lambda step: 1 / step.k,
    ),
    "a constant beta": Method(leaning(lambda step, theta: 1, lambda step: 2 / step.alpha)),
    "Fletcher-Reeves and a twentieth": Method(times_fletcher_reeves(lambda step: 1.05)),
    "Fletcher-Reeves in the limit": Method(times_fletcher_reeves(lambda step: 1 + 2 / step.k)),
    "Fletcher-Reeves reversed": Method(times_fletcher_reeves(lambda step: -2)),
    "twice Dai-Yuan": Method(lambda step, theta: Direction(-1, 2 * step.gg / step.ys)),
    "(8) without theta_old": Method(
        lambda step, theta: Direction(-theta, theta * step.gg / step.gg_old / step.alpha),
        restart_direction=lambda step, theta: Direction(-theta),
        scaling=lambda step: 2,
    ),
    "a remainder that grows": Method(bent(lambda step, _: step.k % (step.k + 1) * level(step))),
    "a theta that compounds": Method(
        bent(lambda step, theta: theta * level(step)), scaling=lambda step: step.theta_old + 1
    ),
    "a constant beta, from f": Method(
        bent(lambda step, _: 4 * (step.f_old - step.f) / step.ys / step.alpha)
    ),
    "a bad restart": Method(HYBRID, restart_direction=EVER_WIDER),
}


def gradient_norms(rule, scaling, steps=200):
    """Along exact searches, which are strong Wolfe steps, on a strongly convex quadratic."""
    curvatures, g = np.linspace(1, 100, 30), np.ones(30)
    d, theta, norms = -g, 1, []
    for k in range(1, steps + 1):
        alpha = -(g @ d) / (d @ (curvatures * d))
        s, y = alpha * d, alpha * curvatures * d
        if s @ s < 1e-30:  # All later steps are shorter still.
            return norms + norms[-1:] * steps
        g = g + y
        step = make_step(g, s, y, alpha=alpha, theta_old=theta)
        step.k, step.gs = k, 0.0
        theta = scaling(step)
        d = as_vector(rule(step, theta), g, s, y).astype(float)
        norms.append(sqrt(g @ g))
    return norms


@pytest.mark.parametrize("name", STALLS)
def test_a_rule_that_stalls_is_not_proved_to_converge(name):
    """With --convex every theorem is tried, and each has the most to go on."""
    method = STALLS[name]
    rule = EVER_WIDER if name == "a bad restart" else method.direction
    norms = gradient_norms(rule, method.scaling or spectral)
    assert norms[-1] > 0.9 * norms[len(norms) // 2] > 1e-3
    assert gradient_norms(HYBRID, spectral)[-1] < 1e-9
    proof = attempt(method, "global-convergence", sigma2="0.1", convex=True)
    assert not proof.proved
    assert "cannot be followed" not in (proof.reason or "")
