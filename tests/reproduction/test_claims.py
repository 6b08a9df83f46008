import pytest

from scalcg_reproduction.claims import CLAIMS, SCALCG, TOTALS, TYPICAL, WINS, judge
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT

CLAIM = {claim.label: claim for claim in CLAIMS}


def costing(**factors):
    """Each named solver's costs are that multiple of everyone else's."""

    def change(solver, function, n):
        factor = factors.get(solver.replace("-", "_"), 1)
        return {
            "iterations": int(100 * factor),
            "evaluations": int(200 * factor),
            "seconds": factor,
        }

    return synthetic.outcomes(change)


@pytest.mark.parametrize(
    ("label", "factors", "verdict"),
    [
        ("scaling", {"scalcg_spectral": 1.1}, "reproduced"),
        ("scaling", {}, "not reproduced: no clear gap"),
        ("scaling", {"scalcg_spectral": 0.9}, "not reproduced: reversed"),
        ("over SCG", {"scalcg_anticipative": 0.5}, "reproduced"),
        ("over SCG", {"scalcg_anticipative": 0.5, "sfr": 0.4}, "partly reproduced"),
        ("over SCG", {"sfr": 0.4}, "not reproduced: reversed in part"),
        ("over CONMIN", {"conmin": 1.1}, "reproduced"),
        ("by 1.8", {"conmin": 1.65}, "reproduced"),
        ("by 1.8", {"conmin": 1.6}, "partly reproduced"),
        ("by 1.8", {"conmin": 1.3}, "not reproduced: a smaller factor"),
        ("by 1.8", {"conmin": 3}, "not reproduced: a larger factor"),
        ("by 1.8", {"conmin": 0.8}, "not reproduced: reversed"),
        ("CONMIN last", {"conmin": 1.1}, "reproduced"),
        ("twice as fast", {"conmin": 2.1}, "reproduced"),
        ("SCG's speed", {"conmin": 1.75}, "reproduced"),
        ("CONMIN's iterations", {"conmin": 0.5}, "reproduced"),
        ("SCALCG's iterations", {"scg_anticipative": 2}, "reproduced"),
        ("restart", {"scg_spectral": 0.5, "scg_anticipative": 0.5}, "reproduced"),
        ("restart", {"scg_spectral": 0.5}, "partly reproduced"),
    ],
)
def test_verdicts(label, factors, verdict):
    assert judge(CLAIM[label], costing(**factors)).verdict == verdict


def test_the_verdict_gives_both_statistics_where_they_disagree():
    ours, others = {10: 100, 20: 1200}, {10: 200, 20: 1000}  # It loses only the long runs.
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": (ours if s == SCALCG else others)[n]}
    )
    judgement = judge(CLAIM["over CONMIN"], outcomes)
    assert judgement.ratios[TOTALS][0].value == pytest.approx(1300 / 1200)
    assert judgement.ratios[TYPICAL][0].value == pytest.approx((0.5 * 1.2) ** 0.5)
    assert judgement.verdict == "reversed in total; holds on a typical problem"


def test_a_lead_that_rests_on_one_function_is_no_clear_gap():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": 2} if (s, f) == (SCALCG, "f0") else {}, sizes=range(1, 11)
    )
    judgement = judge(CLAIM["scaling"], outcomes)
    assert judgement.ratios[TYPICAL][0].value == pytest.approx(0.01 ** (1 / 8))
    assert judgement.verdict == "not reproduced: no clear gap"


def test_every_run_counts_however_it_ended():
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP if (s, f) == ("conmin", "f0") else {})
    ratios = judge(CLAIM["over CONMIN"], outcomes).ratios
    assert ratios[TOTALS][0].value == pytest.approx(1600 / 101_400)
    assert ratios[TYPICAL][0].value == pytest.approx(500 ** (-1 / 8))


def test_problems_won_leave_out_the_ties():
    iterations = {1: 50, 2: 50, 3: 50, 4: 100, 5: 9000}
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"iterations": iterations[n]} if s == SCALCG else {}, sizes=iterations
    )
    assert judge(CLAIM["SCALCG's iterations"], outcomes).ratios[WINS][0].value == 1 / 3


@pytest.mark.parametrize(
    ("order", "verdict"), [(1, "reproduced"), (-1, "not reproduced: reversed")]
)
def test_robustness_is_the_order_of_the_problems_solved(order, verdict):
    failures = dict(
        zip([SCALCG, "sprp", "sfr", "scg-anticipative", "conmin"][::order], range(5), strict=True)
    )
    outcomes = synthetic.outcomes(
        lambda s, f, n: FLAT if n <= failures.get(s, 0) else {}, sizes=range(1, 6)
    )
    assert judge(CLAIM["robustness"], outcomes).verdict == verdict
