"""`scalcg check`, as a user runs it."""

import json
import re
import sys
from fractions import Fraction
from itertools import accumulate, pairwise, permutations
from pathlib import Path

import numpy as np
import pytest

from scalcg.checking.properties import CONJUGATE, DAI_LIAO, SECANT
from scalcg.checking.proving.branches import Branch
from scalcg.checking.proving.deciding import Decision
from scalcg.checking.refuting import Finding, Proof, reconcile
from scalcg.checking.vectors import array
from scalcg.cli import main

RULES = Path(__file__).with_name("rules.py")
DOCS = Path(__file__).parents[2] / "docs"
PUBLISHED = DOCS / "examples" / "published_rules.py"
EXAMPLE = DOCS / "examples" / "hager_zhang.py"


@pytest.fixture
def check(capsys, tmp_path, monkeypatch):
    """Runs the command in an empty folder, and gives its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run(rule, options=""):
        try:
            code = main(["check", rule, *options.split()])
        except SystemExit as exit:
            code = exit.code
        assert not any(tmp_path.iterdir())
        return code, *capsys.readouterr()

    return run


def findings(out):
    return {row["name"]: row for row in json.loads(out)["properties"]}


def test_it_finds_the_uphill_direction_of_scg_unaided(check):
    code, out, _ = check("scg", "--only descent --json")
    assert code == 1
    facts = findings(out)["descent"]["counterexample"]
    g, s, y = (array([Fraction(entry) for entry in facts[name]]) for name in "gsy")
    theta = s @ s / (y @ s)
    d = s * ((y * theta - s) @ g / (y @ s)) - g * theta  # (6)
    assert abs(g @ s) <= -Fraction(9, 10) * ((g - y) @ s)
    assert g @ d >= 0
    assert Fraction(facts["g'd"]) >= 0
    assert facts["path"][-1]["g"] == facts["g"]


def test_the_worked_example_passes_with_its_constant(check):
    code, out, _ = check(f"{EXAMPLE}:hager_zhang", "-c 7/8 --examples 30")
    assert code == 0
    assert out.count("no counterexample found") == 6
    assert "c = 7/8" in out
    assert "tried:  y'd = -t g's" in out
    assert "prove" not in out
    assert "floats" not in out


def test_a_proof_is_reported_with_its_hypotheses_and_the_best_constant(check):
    code, out, _ = check(f"{PUBLISHED}:dai_yuan", "--prove --only sufficient-descent --examples 9")
    assert code == 0
    assert "sufficient-descent: proved; no counterexample found" in out
    assert "c = 10/19 is proved; no larger c follows" in out
    assert "|g's| <= -9/10 g_old's, the strong Wolfe condition" in out


def test_the_json_gains_proved_and_keeps_its_verdicts(check):
    rule, options = (
        f"{EXAMPLE}:hager_zhang",
        "-c 7/8 --examples 20 --json --only descent sufficient-descent scale-invariance",
    )
    before, after = (findings(check(rule, options + flag)[1]) for flag in ("", " --prove"))
    assert all(before[name].items() <= after[name].items() for name in before)
    assert [row["proved"] for row in after.values()] == [True, True, True, False]
    assert after["sufficient-descent"]["best_c"] == "7/8"
    assert after["sufficient-descent"]["best_c_is_sharp"] is True


def test_a_state_that_no_run_reaches_is_shown_and_is_not_a_counterexample(check):
    """The witness has theta_old < 0.001, and the scaling never gives that."""
    code, out, _ = check(f"{RULES}:with_a_floor_on_theta", "--prove --only descent --examples 9")
    assert code == 0
    assert "descent:            not proved; no counterexample found" in out
    assert "no run need reach" in " ".join(out.split())
    assert Fraction(re.search(r"witness is .*theta_old=([\d/]+)", out, re.DOTALL)[1]) < 0.001


def assert_is_an_uphill_run(facts, beta, sigma2):
    """Rebuild the run from the report, without the checker. Long fractions come rounded."""
    path = [
        {
            name: np.vectorize(lambda x: float(Fraction(x)))(point[name])
            for name in "fgs"
            if name in point
        }
        for point in facts["path"]
    ]
    d = -path[0]["g"]
    for old, new in pairwise(path):
        g, s = new["g"], new["s"]
        assert s == pytest.approx(d * (s @ d) / (d @ d), rel=1e-9)
        assert s @ d > 0
        assert new["f"] - old["f"] <= 1e-4 * (old["g"] @ s) < 0
        assert abs(g @ s) <= -sigma2 * (old["g"] @ s) * (1 + 1e-9)
        d = -g + beta(g, old["g"], s, d) * d
    assert g @ d > 0


def fletcher_reeves(g, g_old, s, d):
    return g @ g / (g_old @ g_old)


def perry(g, g_old, s, d):
    return g @ (g - g_old - s) / ((g - g_old) @ d)


@pytest.mark.parametrize(
    ("rule", "beta", "sigma2"),
    [
        (f"{PUBLISHED}:perry", perry, 0.9),
        (f"{PUBLISHED}:fletcher_reeves", fletcher_reeves, 0.6),
        (f"{PUBLISHED}:fletcher_reeves", fletcher_reeves, 0.501),
        (f"{RULES}:guarded_fletcher_reeves", fletcher_reeves, 0.52),
        (f"{RULES}:capped_fletcher_reeves", fletcher_reeves, 0.52),
    ],
    ids=["Perry", "FR at 0.6", "FR at 0.501", "guarded", "capped"],
)
def test_a_rule_that_can_go_uphill_gets_a_run_that_does(check, rule, beta, sigma2):
    code, out, _ = check(rule, f"--prove --only descent --sigma2 {sigma2} --examples 1 --json")
    row = findings(out)["descent"]
    assert (code, row["proved"]) == (1, False)
    assert_is_an_uphill_run(row["counterexample"], beta, sigma2)


@pytest.mark.parametrize(
    ("rule", "name"), [("seldom_uphill", "descent"), ("seldom_undefined", "defined")]
)
def test_a_witness_leads_to_a_run_that_the_search_missed(check, rule, name):
    options = f"--only {name} --examples 9 --json"
    assert check(f"{RULES}:{rule}", options)[0] == 0
    code, out, _ = check(f"{RULES}:{rule}", options + " --prove")
    row = findings(out)[name]
    assert (code, row["verdict"]) == (1, "counterexample")
    assert Fraction(row["witness"]["ys"]) > 0


def test_a_witness_against_one_form_of_conjugacy_leaves_the_weaker_ones_to_try(check):
    code, out, _ = check(
        f"{RULES}:seldom_not_secant", "--only conjugacy --examples 9 --json --prove"
    )
    row = findings(out)["conjugacy"]
    assert (code, row["proved"], row["statement"]) == (0, True, DAI_LIAO)
    assert row["refuted"] == [SECANT, CONJUGATE]


@pytest.mark.parametrize("rule", [f"{PUBLISHED}:dai_yuan", "scalcg"], ids=["Dai-Yuan", "SCALCG"])
@pytest.mark.parametrize("flag", ["", "--prove"])
def test_one_example_is_enough_to_pass(check, rule, flag):
    code, out, _ = check(rule, f"--only descent --examples 1 {flag}")
    assert code == 0
    assert "not checked" not in out


def test_a_long_walk_ends_before_floats_underflow(check):
    options = "--only defined --sigma2 1e-12 --examples 1"
    assert check(f"{RULES}:guarded_fletcher_reeves", options)[0] == 0


def test_a_proof_by_induction_gives_its_invariant(check):
    options = "--prove --only sufficient-descent --sigma2 0.4 --examples 1 -c "
    code, out, _ = check(f"{PUBLISHED}:fletcher_reeves", options + "1/3")
    assert code == 0
    assert "sufficient-descent: proved; no counterexample" in out
    assert "induction: every direction has 1/3 <= -g'd / |g|^2 <= 5/3" in out
    assert "the run began along -g" in out
    code, out, _ = check(f"{PUBLISHED}:fletcher_reeves", options + "0.34")
    assert code == 1
    assert "sufficient-descent: not proved; counterexample" in out
    assert "c = 1/3 is proved" in out


CONVERGENCE = "--prove --only global-convergence --examples 20"


def test_a_proof_of_convergence_says_what_it_is_about(check):
    code, out, _ = check(f"{PUBLISHED}:dai_kou_plus,eta=1/4", CONVERGENCE)
    assert code == 0
    assert "global-convergence: proved\n" in out
    for words in (
        "bounded level set",
        "By default `minimize` infers some steps",
        'search="strong-wolfe", sigma2=0.9',
        "the Coq theorem `gilbert_nocedal`",
        "d = -g + 1 / 4 * gs / ss * s",
        "`eta` stays 1/4",
        "the scaling `spectral`",
    ):
        assert words in " ".join(out.split())


@pytest.mark.parametrize(("rule", "limit"), [("huge_prp", "rule"), ("fading", "ours")])
def test_a_verdict_that_assumes_sufficient_descent_is_no_proof(check, rule, limit):
    row = findings(check(f"{RULES}:{rule}", CONVERGENCE + " --json")[1])["global-convergence"]
    assert (row["proved"], row["conditional"], row["limit"]) == (False, True, limit)
    assert row["theorem"] == "gilbert_nocedal"


def test_scalcg_is_pointed_to_convexity_and_then_proved(check):
    row = findings(check("scalcg", CONVERGENCE + " --json")[1])["global-convergence"]
    assert (row["proved"], row["limit"]) == (False, "ours")
    assert "--convex proves it" in row["hint"]
    assert "--convex" in check("scalcg", "--only sufficient-descent --examples 50")[1]

    code, out, _ = check("scalcg", "--convex --only sufficient-descent --examples 20 --json")
    report = json.loads(out)
    assert (code, findings(out)["sufficient-descent"]["proved"]) == (0, True)
    assert report["formulas"]["scaling"] == ["theta = ss / ys"]
    assert any("(39) and (40)" in hypothesis for hypothesis in report["hypotheses"])


def test_a_counterexample_under_convexity_lies_on_a_convex_function(check):
    code, out, _ = check(f"{PUBLISHED}:prp", "--convex --only descent --examples 50 --json")
    path = findings(out)["descent"]["counterexample"]["path"]
    f, g, s = (
        [np.vectorize(lambda x: float(Fraction(x)))(point.get(name, "0")) for point in path]
        for name in "fgs"
    )
    x = list(accumulate(s))
    assert code == 1
    assert all(
        f[j] > f[i] + np.sum(g[i] * (x[j] - x[i])) for i, j in permutations(range(len(f)), 2)
    )


@pytest.mark.parametrize("name", ["descent", "sufficient-descent"])
def test_a_contradiction_voids_every_proof(check, monkeypatch, name):
    """Here the prover is made to believe whatever it is asked."""
    monkeypatch.setattr(Branch, "decide", lambda *_, **__: Decision("proved"))
    code, out, _ = check(f"{PUBLISHED}:prp", f"--prove --only {name} conjugacy --examples 9 --json")
    assert code == 1
    for row in findings(out).values():
        assert (row["proved"], row.get("best_c")) == (False, None)
        assert "every proof is void" in row["reason"]


def test_a_counterexample_is_held_against_a_smaller_constant_too():
    """It was sought for c = 1/100, and reaches 1/1000."""
    facts = {"g'd": Fraction(-1, 1000), "bound": Fraction(-1, 100)}
    for best, stands in [(Fraction(1, 1000), True), (Fraction(1, 500), False)]:
        proofs = {"defined": Proof(proved=True), "sufficient-descent": Proof(best_c=best)}
        reconcile(
            {"sufficient-descent": Finding("", counterexample=facts)}, proofs, Fraction(1, 100)
        )
        assert proofs["defined"].proved == stands


def test_a_fault_at_a_late_step_gets_a_counterexample(check):
    code, out, _ = check(f"{RULES}:late_uphill", "--prove --only descent --examples 5 --json")
    path = findings(out)["descent"]["counterexample"]["path"]
    assert (code, int(path[0]["k"]) + len(path) - 1) == (1, 54321)


def test_the_search_decides_what_is_assumed(check):
    """Fletcher's conjugate descent needs the strong conditions."""

    def descent(search):
        options = f"--prove --only descent --json --examples 100 --search {search}"
        row = findings(check(f"{PUBLISHED}:conjugate_descent", options)[1])["descent"]
        return row["proved"], row["verdict"]

    assert descent("strong-wolfe") == (True, "no counterexample found")
    assert descent("wolfe") == (False, "counterexample")


@pytest.mark.parametrize(
    ("rule", "rounded"),
    [(f"{PUBLISHED}:dai_liao,t=1.0", False), (f"{RULES}:with_root,t=1.0", True)],
    ids=["exact", "through NumPy"],
)
def test_a_constant_is_set_and_stays_exact_if_it_can(check, rule, rounded):
    row = findings(check(rule, "--prove --only conjugacy --examples 20 --json")[1])["conjugacy"]
    assert "secant" in row["statement"]
    assert (row["proved"], row["rounded"]) == (True, rounded)


def test_the_manual_shows_the_worked_example_as_it_is():
    _, code = EXAMPLE.read_text("utf-8").split("\n\n", 1)
    assert code in (DOCS / "own-method.md").read_text("utf-8")


def test_a_counterexample_is_shrunk(check):
    code, out, _ = check(f"{RULES}:steepest", "--only finite-termination --examples 5")
    assert code == 1
    assert "Hessian's diagonal = (1, 2)\n" in out
    assert "x_0 = (1, 1)\n" in out
    assert "g_2 = (2/27, 4/27)\n" in out
    assert "computes in floats" in out


def test_the_path_to_a_counterexample_is_shown(check):
    _, out, _ = check("sfr", "--only sufficient-descent -c 2 --examples 5")
    assert "    path:   f=0, g=(" in out


def test_the_seed_decides_the_cases(check):
    def seen(seed):
        return check(f"{RULES}:with_numpy", f"--only defined --examples 6 --seed {seed}")[2]

    assert seen(1) == seen(1) != seen(2)


def test_a_rules_prints_stay_out_of_the_json(check):
    code, out, err = check(f"{RULES}:with_numpy", "--only descent --examples 10 --json")
    assert code == 0
    assert findings(out)["descent"]["rounded"]
    assert "Step(" in err


def test_a_rule_that_always_raises_passes_nothing(check):
    code, out, _ = check(f"{RULES}:misspelt", "--examples 8")
    assert code == 1
    assert "AttributeError" in out
    assert "(rules.py, line" in " ".join(out.split())
    assert out.count("not checked") == 5


@pytest.mark.parametrize(
    ("rule", "options", "message"),
    [
        ("scgg", "", "did you mean 'scg'"),
        ("missing.py:rule", "", "no such file"),
        (f"{RULES}:stepest", "", "did you mean 'steepest'"),
        (f"{RULES}:NOT_A_RULE", "", "must be a rule or a scalcg.Method, not int"),
        ("scg", "--only decent", "did you mean 'descent'"),
        ("scg", "--scaling spectrl", "did you mean 'spectral'"),
        ("scg", "--search wolf", "did you mean 'wolfe'"),
        (f"{PUBLISHED}:dai_liao,tt=1", "", "did you mean 't'"),
        (f"{PUBLISHED}:dai_liao,t=small", "", "must be a number"),
        ("scg", "--only global-convergence", "needs --prove"),
        (f"scalcg,restart={RULES}:steepest", "", "holds under every test"),
        (f"{PUBLISHED}:dai_liao,t=1,search=strong-wolfe", "", "write --search strong-wolfe"),
        ("scg", "--sigma2 1", "below 1"),
        ("scg", "-c 1/0", "positive number"),
        ("scg", "-c 0", "positive number"),
        ("scg", "--examples 0", "positive whole number"),
        (f"{RULES}:remembers", "--examples 5", "step and theta alone"),
    ],
    ids=lambda text: Path(text).name,
)
def test_bad_input_gets_a_message(check, rule, options, message):
    code, _, err = check(rule, options)
    assert code == 2
    assert message in err
    assert "Traceback" not in err


def test_without_hypothesis_it_names_the_extra(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    code, _, err = check("scg")
    assert code == 2
    assert "[check]" in err


def test_only_a_proof_needs_z3(check, monkeypatch):
    monkeypatch.setitem(sys.modules, "z3", None)
    assert check("scalcg", "--only defined --examples 5")[0] == 0
    code, _, err = check("scalcg", "--prove")
    assert code == 2
    assert "[check]" in err


def test_help_has_an_example_and_every_property(check):
    code, out, _ = check("--help")
    assert code == 0
    assert "scalcg check scg" in out
    names = findings(check("scalcg", "--examples 1 --json --prove")[1])
    assert all(name in "".join(out.split()) for name in names)
