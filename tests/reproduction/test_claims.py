import pytest

from scalcg_reproduction.claims import ANTICIPATIVE, CLAIMS, judge
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP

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
    ("label", "factors", "verdict", "findings"),
    [
        ("scaling", {"scalcg_spectral": 1.1}, "reproduced", {"holds"}),
        ("scaling", {}, "not reproduced", {"no clear gap"}),
        ("scaling", {"scalcg_spectral": 0.9}, "not reproduced", {"reversed"}),
        ("SCALCG", {"scalcg_anticipative": 0.5}, "reproduced", {"holds"}),
        (
            "SCALCG",
            {"scalcg_anticipative": 0.5, "sfr": 0.4},
            "partly reproduced",
            {"holds", "reversed"},
        ),
        ("CONMIN evaluations", {"conmin": 1.65}, "reproduced", {"holds"}),
        ("CONMIN evaluations", {"conmin": 1.6}, "partly reproduced", {"close factor"}),
        ("CONMIN evaluations", {"conmin": 1.3}, "not reproduced", {"other factor"}),
        ("CONMIN evaluations", {"conmin": 0.8}, "not reproduced", {"reversed"}),
        ("CONMIN time", {"conmin": 2.1}, "reproduced", {"holds"}),
        ("CONMIN time", {"conmin": 1.65}, "partly reproduced", {"close factor"}),
        ("CONMIN iterations", {"conmin": 0.5}, "reproduced", {"holds"}),
        ("CONMIN iterations", {"conmin": 2}, "not reproduced", {"reversed"}),
        ("restart", {"scg_spectral": 0.5, "scg_anticipative": 0.5}, "reproduced", {"holds"}),
        ("restart", {"scg_spectral": 0.5}, "partly reproduced", {"holds", "no clear gap"}),
    ],
)
def test_verdicts(label, factors, verdict, findings):
    judgement = judge(CLAIM[label], costing(**factors))
    assert judgement.verdict == verdict
    assert {evidence.finding for evidence in judgement.evidence} == findings


def test_a_lead_that_rests_on_one_function_is_no_clear_gap():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": 2} if (s, f) == (ANTICIPATIVE, "f0") else {},
        sizes=range(1, 11),
    )
    evidence = judge(CLAIM["scaling"], outcomes).evidence[0]
    assert evidence.mean.value == pytest.approx(0.01 ** (1 / 8))
    assert evidence.finding == "no clear gap"


def test_failures_and_other_minima_stay_out_of_the_ratio_but_not_out_of_the_totals():
    unusual = {"f0": AT_CAP, "f1": {"f": 9.0, "evaluations": 800}}
    outcomes = synthetic.outcomes(lambda s, f, n: unusual.get(f) if s == "conmin" else {})
    [evidence] = judge(CLAIM["CONMIN evaluations"], outcomes).evidence
    assert (evidence.problems, evidence.mean.value) == (12, 1)
    assert evidence.mean_of_all.value == pytest.approx((500 * 4) ** (-1 / 8))
    assert evidence.totals.value == pytest.approx(1600 / 102_000)


def test_a_claim_without_evidence_is_not_reproduced():
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP)
    assert {judge(claim, outcomes).verdict for claim in CLAIMS} == {"not reproduced"}
