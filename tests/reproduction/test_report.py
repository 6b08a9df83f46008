import re
from dataclasses import replace
from html import unescape

import pytest

from scalcg.benchmark import Run
from scalcg.problems import ANDREI70
from scalcg_reproduction import comparison, published, report
from scalcg_reproduction.comparison import Total
from scalcg_reproduction.experiment import CONMIN, SCALCG
from scalcg_reproduction.outcomes import Outcomes
from scalcg_reproduction.report import drawing, page, profiles, runs, totals
from scalcg_reproduction.report.material import Material, hangs
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.text import paragraph, plain
from tests.reproduction import synthetic
from tests.reproduction.synthetic import AT_CAP, FLAT, RAISED, WHOLE, as_published, one_line


@pytest.mark.parametrize(("factor", "count"), [(1.099, 18), (1.101, 17), (0.901, 18), (0.899, 17)])
def test_a_total_matches_within_a_tenth_of_the_papers(factor, count):
    rows = synthetic.rows(lambda s, f, n: published.TOTALS[s]._asdict(), functions=["f"], sizes=[1])
    assert comparison.matches(Outcomes(synthetic.scaled(rows, "sfr", factor))) == count


@pytest.mark.parametrize(("factors", "within"), [((0.8, 0.99), False), ((0.8, 1.01), True)])
def test_a_total_is_within_rounding_only_if_the_repeats_reach_the_papers(factors, within):
    rows = synthetic.rows(as_published, **WHOLE)
    repeats = [Outcomes(synthetic.scaled(rows, "sfr", factor)) for factor in factors]
    assert Total("sfr", "evaluations").is_within_rounding(repeats) is within


def test_a_total_that_rests_on_one_run_is_marked_and_the_run_is_named():
    def stalls(solver, function, n):
        return AT_CAP | {"evaluations": 139_800 // 9} if (function, n) == ("cosine", 2000) else {}

    text = one_line(totals.section(synthetic.material(stalls, **WHOLE)))
    assert text.count("^") == 9 + 1
    assert "The most is 10.0%, from cosine at n = 2000." in text
    assert "^" not in totals.section(synthetic.material(**WHOLE))


def test_a_study_of_other_runs_is_left_out():
    rows = synthetic.rows(**WHOLE)
    other = Study({"baseline": [replace(rows[0], iterations=1), *rows[1:]]})
    text = one_line(report.markdown(Material(Run(rows, synthetic.METADATA), other, None)))
    assert "No recorded sensitivity study is of these counts" in text
    assert "never end" not in text


def test_a_tie_is_a_win_for_both():
    spectral = {"f0": 1, "f1": 1, "f2": 1, "f3": 999}
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": spectral.get(f, 200)} if s == "scalcg-spectral" else {}
    )
    assert outcomes.wins("scalcg-spectral", SCALCG, "evaluations") == (14, 10, 8)


def test_the_counts_in_the_text_count_problems():
    special = {
        ("scalcg-spectral", "f0"): FLAT,
        ("scg-anticipative", "f1"): {"negative_gammas": 7},
        ("scg-anticipative-angle", "f2"): RAISED,
    }
    text = totals.problems_won(synthetic.material(lambda s, f, n: special.get((s, f))))
    assert re.findall(r"(\d+) \|$", text, re.MULTILINE)[-4:] == ["14", "16", "2", "0"]


def test_a_search_never_ends_if_a_larger_cap_finds_the_run_still_in_it():
    def capped(iterations, evaluations):
        return AT_CAP | {"iterations": iterations, "evaluations": evaluations}

    def rerun(**by_function):
        change = lambda s, f, n: by_function[f]  # noqa: E731
        return synthetic.rows(change, solvers=[CONMIN], functions=by_function, sizes=[10])

    usual = {"f0": capped(9, 15_001), "f1": capped(7000, 15_001), "f2": capped(50, 15_001)}
    study = Study(
        {
            "baseline": synthetic.rows(lambda s, f, n: s == CONMIN and usual.get(f), sizes=[10]),
            "conmin-cap-50000": rerun(
                f0=capped(9, 50_001), f1=capped(25_000, 50_001), f2={"iterations": 50}
            ),
            "conmin-before-last-search": rerun(
                f0=capped(8, 21), f1=capped(6999, 15_000), f2=capped(49, 100)
            ),
        }
    )
    found = hangs(study)
    assert (found.runs.sum(), found.evaluations) == (1, 14_980)
    assert (found.solved_by_scalcg, found.spent_by_scalcg) == (1, 200)
    assert found.share == 14_980 / (3 * 15_001 + 5 * 200)


def test_a_partial_grid_is_not_compared_with_the_published_figures():
    text = report.markdown(synthetic.material(functions=ANDREI70, sizes=[1000]))
    assert "This is not the paper's grid" in text
    assert not re.search(r"689,774|572|\| +Paper|totals.png", text)


def test_runs_that_raised_are_announced_at_the_top():
    material = synthetic.material(lambda s, f, n: RAISED if s == "sfr" else {})
    opening = one_line(report.markdown(material).partition("\n## ")[0])
    assert "16 of the runs raised an error, first sfr on f0 at n = 10 (ZeroDivision" in opening


def test_profiles_keep_failures_and_other_minima():
    special = {
        ("scalcg-spectral", "f0"): AT_CAP | {"evaluations": 1},  # It must not set the best cost.
        ("scalcg-spectral", "f1"): {"f": 7.0, "evaluations": 100},
    }
    outcomes = synthetic.outcomes(lambda s, f, n: AT_CAP if f == "f2" else special.get((s, f)))
    spectral, anticipative = drawing.profiles(outcomes, published.FIGURES[1]).values()
    assert [spectral(1), spectral(1e9)] == [6 / 8, 6 / 8]
    assert [anticipative(1), anticipative(2), anticipative(1e9)] == [6 / 8, 7 / 8, 7 / 8]
    assert re.search(r"On 2 problems.*f1 \(2\)\.$", one_line(runs.endings(outcomes)))


def test_a_caption_ranks_our_curves_but_not_by_time():
    costs = {SCALCG: 100, CONMIN: 800}
    material = synthetic.material(lambda s, f, n: {"evaluations": costs.get(s, 200)})
    caption = profiles.caption(published.FIGURES[7], material)
    assert f"order is {SCALCG} (1.00), scg-anticipative (0.67)," in caption
    assert caption.endswith("and conmin (0.00).")
    assert "order" not in profiles.caption(published.FIGURES[8], material)


def test_a_profile_by_iterations_is_also_ranked_with_every_search_counted():
    material = synthetic.material(lambda s, f, n: {"iterations": 1})
    caption = one_line(profiles.caption(published.FIGURES[3], material))
    assert caption.endswith(f"counted, it is scg-anticipative (1.00) and {SCALCG} (0.67).")


def test_the_functions_that_dominate_scalcgs_total_are_named_and_set_aside():
    hard = {"cosine": 50_000, "tridia": 10_000, "eg2": 300}
    material = synthetic.material(
        lambda s, f, n: {"evaluations": hard.get(f, 100)} if s == SCALCG else {}, **WHOLE
    )
    text = one_line(runs.functions(material))
    assert "SCALCG spends 90% of its evaluations on cosine, tridia and eg2." in text
    assert "is 100.50. On the other problems that both solve, it is 0.50." in text


def test_counted_alike_scalcg_gains_the_search_that_its_program_leaves_out():
    special = {"f0": {"iterations": 0, "evaluations": 1}, "f1": {"iterations": 0}, "f2": RAISED}
    alike = synthetic.material(lambda s, f, n: special.get(f), sizes=[1]).counted_alike
    for solver in alike.solvers:
        expected = [0, 1, 0, 101] if solver in (SCALCG, "scalcg-spectral") else [0, 0, 0, 100]
        assert alike.cost(solver, "iterations")[:4, 0].tolist() == expected


def test_table_6_is_also_counted_alike():
    material = synthetic.material(
        lambda s, f, n: {"iterations": 99} if s == SCALCG else {}, **WHOLE
    )
    text = one_line(totals.problems_won(material))
    assert "we find 700 against 0" in text
    assert "the same runs give 700 against 700" in text


TYPED = ["__init__", "a*b*c", "![p](p.png)", "<img src=x>", r"a$\foo$b", "`x` & ~y~ | z", "&amp;"]


@pytest.mark.parametrize("words", [*TYPED, "a - b + c # d 1. e 2) f === g _h_ i_j"])
def test_a_users_words_are_shown_as_typed_wherever_a_line_breaks(tmp_path, words):
    for length in range(60, 100):
        html = page.html(paragraph(f"{'x' * length} {plain(words)}"), tmp_path)
        [inside] = re.findall(r"</style>\n<p>([^<]*)</p>\n</html>", html)
        assert one_line(unescape(inside)) == f"{'x' * length} {words}"


def test_a_users_words_stay_text_in_the_whole_report_and_its_plots(tmp_path):
    message = " ".join(TYPED)
    rows = synthetic.rows(
        lambda s, f, n: RAISED | {"message": message} if s == "sfr" else AT_CAP, functions=TYPED
    )
    metadata = synthetic.METADATA | {"environment": {"cpu": message, "system": message}}
    report.write(Material(Run(rows, metadata), None, None), tmp_path)
    html = (tmp_path / report.HTML).read_text(encoding="utf-8")
    assert one_line(unescape(html)).count(message) == 3
    assert html.count("<img ") == 9
    assert "<strong>init" not in html
    assert not re.search(r"(?<!\\)<img", (tmp_path / report.MARKDOWN).read_text(encoding="utf-8"))
