import pytest

from scalcg_reproduction import pairs
from scalcg_reproduction.experiment import SCALCG, SCG
from scalcg_reproduction.pairs import Pair
from tests.reproduction import synthetic

PAIR = Pair(SCALCG, SCG)


def runs(**costs):
    """Each function's evaluations for the pair. A negative count is of a run that failed."""

    def change(solver, function, n):
        cost = costs[function][PAIR.index(solver)]
        return {"evaluations": abs(cost), "solved": cost > 0}

    return synthetic.outcomes(change, solvers=PAIR[:2], functions=costs, sizes=[1])


SOLVED = {"won": (10, 80), "also_won": (10, 20), "lost": (40, 20), "tied": (40, 40)}


@pytest.mark.parametrize("failed", [(-5000, -5000), (-1, -5000), (-5000, -1), (-1, 9), (9, -1)])
def test_a_failed_run_enters_no_figure_of_the_table(failed):
    [line] = pairs.table([PAIR], runs(**SOLVED, failed=failed))
    assert list(line.values())[:7] == ["SCALCG / SCG", 4, 2, 1, 1, "0.62", f"{8**-0.25:.2f}"]


def test_the_papers_total_counts_every_run_and_ours_no_joint_failure():
    outcomes = runs(solved=(10, 20), one_fails=(30, -140), both_fail=(-840, -840))
    assert PAIR.total(outcomes) == 0.88
    assert PAIR.total(outcomes, PAIR.either_solves(outcomes)) == 0.25
    assert PAIR.total(outcomes, PAIR.both_solve(outcomes)) == 0.5


def test_a_repeated_function_counts_once_outside_the_papers_tables():
    twice = runs(raydan2=(10, 20), diagonal6=(10, 20), other=(20, 10))
    assert twice.wins(*PAIR) == (2, 1, 0)
    assert PAIR.score(twice) == (1, 1, 0)
    assert PAIR.typical(twice).value == pytest.approx(1)
    assert PAIR.total(twice, PAIR.either_solves(twice)) == 1
    assert PAIR.score(runs(diagonal6=(10, 20))) == (1, 0, 0)


def test_no_problem_gives_no_ratio():
    [line] = pairs.table([PAIR], runs(failed=(-1, 9)))
    assert list(line.values())[1:] == [0, 0, 0, 0, None, None, None]


def test_a_lead_that_rests_on_one_function_could_be_chance():
    outcomes = synthetic.outcomes(
        lambda s, f, n: {"evaluations": 2} if (s, f) == (SCALCG, "f0") else {}, sizes=range(1, 11)
    )
    assert PAIR.typical(outcomes).value == pytest.approx(0.01 ** (1 / 8))
    assert PAIR.typical(outcomes).high == 1
