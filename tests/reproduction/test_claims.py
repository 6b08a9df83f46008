import pytest

from scalcg_reproduction.claims import FEWEST_ITERATIONS, OVER_CONMIN, OVER_SIMPLER, SCALING, WINS
from scalcg_reproduction.experiment import SCALCG
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP


def costing(**factors):
    """Each named solver's costs are that multiple of everyone else's."""

    def change(solver, function, n):
        factor = factors.get(solver.replace("-", "_"), 1)
        return {"iterations": int(100 * factor), "evaluations": int(200 * factor)}

    return synthetic.outcomes(change)


@pytest.mark.parametrize(
    ("claim", "factors", "verdict"),
    [
        (SCALING, {"scalcg_spectral": 1.1}, "Holds"),
        (SCALING, {}, "Not supported"),
        (SCALING, {"scalcg_spectral": 0.9}, "Not supported"),
        (OVER_SIMPLER, {"scalcg_anticipative": 0.5}, "Holds"),
        (OVER_SIMPLER, {"scalcg_anticipative": 0.5, "sfr": 0.4}, "Partly"),
        (OVER_CONMIN, {"conmin": 1.85}, "Holds"),
        (OVER_CONMIN, {"conmin": 1.75}, "Not supported"),
        (FEWEST_ITERATIONS, {"conmin": 0.5}, "Holds"),
        (WINS, {"scg_anticipative": 2}, "Holds"),
    ],
)
def test_verdicts(claim, factors, verdict):
    assert claim.verdict(costing(**factors), []) == verdict


def test_a_claim_must_hold_on_both_sets():
    ahead, level = costing(scalcg_spectral=2), costing()
    verdicts = [
        SCALING.verdict(ours, [other]) for ours in (ahead, level) for other in (ahead, level)
    ]
    assert verdicts == ["Holds", "Partly", "Partly", "Not supported"]


@pytest.mark.parametrize(
    ("claim", "ours"), [(SCALING, {1: 10, 2: 10, 3: 9000}), (WINS, {1: 1, 2: 201, 3: 201})]
)
def test_a_typical_lead_that_the_papers_own_measure_does_not_show(claim, ours):
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": ours[n]} if s == SCALCG else {}, sizes=ours
    )
    assert claim.verdict(outcomes, []) == "Typically"


def test_a_lead_that_rests_on_one_function_is_not_supported():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": 2} if (s, f) == (SCALCG, "f0") else {}, sizes=range(1, 11)
    )
    assert SCALING.typical(outcomes)[0].value == pytest.approx(0.01 ** (1 / 8))
    assert SCALING.verdict(outcomes, []) == "Not supported"


def test_a_failed_run_counts_in_a_total_and_not_in_the_typical_ratio():
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP if (s, f) == ("conmin", "f0") else {})
    assert OVER_CONMIN.in_total(outcomes) == [pytest.approx(1600 / 101_400)]
    assert OVER_CONMIN.typical(outcomes)[0].value == 1


def test_the_papers_own_ratio():
    assert OVER_CONMIN.published() == [922_317 / 1_668_183]
