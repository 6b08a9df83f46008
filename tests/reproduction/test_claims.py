import pytest

from scalcg_reproduction.claims import MINOR, OVER_CONMIN, OVER_SCG, SCALING, WINS
from scalcg_reproduction.experiment import CONMIN, SCALCG, SCG
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP


def costing(solver, evaluations):
    """Everyone else takes 200."""
    return synthetic.outcomes(lambda s, f, n: {"evaluations": evaluations} if s == solver else {})


@pytest.mark.parametrize(
    ("evaluations", "verdict"),
    [
        (199, "not reproduced"),
        (200, "not reproduced"),
        (201, "partly reproduced"),
        (280, "partly reproduced"),  # The paper's margin is 80.9%, so half of it is 80.9 in 200.
        (281, "reproduced"),
        (523, "reproduced"),
        (524, "partly reproduced"),
    ],
)
def test_a_claim_is_reproduced_between_half_and_twice_the_papers_margin(evaluations, verdict):
    outcomes = costing(CONMIN, evaluations)
    assert OVER_CONMIN.qualified_verdict(outcomes, [outcomes]) == verdict


@pytest.mark.parametrize(
    ("lost", "verdict"), [(2, "reproduced"), (3, "partly reproduced"), (4, "not reproduced")]
)
def test_a_contest_is_judged_by_the_problems_won(lost, verdict):
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": 9000 if int(f[1]) < lost else 1} if s == SCALCG else {}
    )
    assert WINS.measured(outcomes) == (16 - 2 * lost, 2 * lost)
    assert WINS.verdict(outcomes) == verdict


def test_a_lead_that_comes_from_failed_runs_is_qualified():
    hung = AT_CAP | {"evaluations": 1500}
    outcomes = synthetic.outcomes(lambda s, f, n: hung if (s, f) == (CONMIN, "f0") else {})
    assert OVER_CONMIN.qualified_verdict(outcomes, [outcomes]) == "reproduced, but see below"


def test_wins_by_giving_up_early_are_qualified():
    quits = AT_CAP | {"evaluations": 1}
    outcomes = synthetic.outcomes(lambda s, f, n: quits if s == SCALCG and f < "f5" else {})
    assert WINS.qualified_verdict(outcomes, [outcomes]) == "reproduced, but see below"


@pytest.mark.parametrize(("repeat", "caveat"), [(222, ""), (223, ", but see below")])
def test_a_miss_is_qualified_if_rounding_reaches_the_papers_margin(repeat, caveat):
    ours = costing(SCG, 190)
    verdict = OVER_SCG.qualified_verdict(ours, [ours, costing(SCG, repeat)])
    assert verdict == f"not reproduced{caveat}"


@pytest.mark.parametrize(
    ("claim", "words"),
    [
        (WINS, "573 against 228"),
        (MINOR[1], "472 against 375"),
        (OVER_CONMIN, "1.8 times"),
        (SCALING, "13% fewer"),
    ],
)
def test_the_papers_own_figures(claim, words):
    assert claim.in_words(claim.published()) == words


def test_a_loss_is_worded_as_one():
    assert OVER_SCG.in_words(OVER_SCG.measured(costing(SCALCG, 210))) == "5% more"
