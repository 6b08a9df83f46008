"""The published tables against each other, and against the text that describes them."""

from itertools import combinations

import pytest

from scalcg.benchmark import performance_profiles
from scalcg_reproduction import published

statement = pytest.mark.statement
MEASURES = published.Totals._fields


@statement("tables-2-and-6", main=True)
@pytest.mark.parametrize("measure", MEASURES)
@pytest.mark.parametrize("table", [2, 6])
def test_wins_less_ties_are_700(table, measure):
    """In Tables 2 and 6, the wins exceed 700 by the ties."""
    wins = getattr(published.CONTEST_TABLES[table], measure)
    assert wins.first + wins.second - wins.ties == published.PROBLEMS
    assert 0 < wins.ties <= min(wins.first, wins.second)  # So the total does exceed 700.


@statement("repeated-totals", main=True)
def test_repeated_totals_agree():
    """Tables 1, 3, 5 and 7 agree where they overlap."""
    repeats = []
    for (i, first), (j, second) in combinations(published.TOTALS_TABLES.items(), 2):
        for solver in first.keys() & second.keys():
            assert first[solver] == second[solver], f"{solver} in Tables {i} and {j}"
            repeats.append((i, j))
    assert repeats == [(1, 5), (1, 7), (3, 5), (3, 7), (5, 7), (5, 7)]


@statement("repeated-totals")
def test_totals_are_possible():
    """A run evaluates x0, and at least one point an iteration."""
    assert published.FUNCTIONS * len(published.SIZES) == published.PROBLEMS
    assert len(published.TOTALS) == 9
    for totals in published.TOTALS.values():
        assert totals.evaluations >= totals.iterations + published.PROBLEMS


@statement("quoted-figures", main=True)
def test_percentages():
    """The figures in the text follow from the counts and tables. These are its percentages."""
    for counts, percentages, digits in [
        (published.GRADIENT_STOPS, published.GRADIENT_STOPS_PERCENT, 1),
        (published.NEGATIVE_GAMMA, published.NEGATIVE_GAMMA_PERCENT, 0),
    ]:
        computed = {key: round(100 * n / published.PROBLEMS, digits) for key, n in counts.items()}
        assert computed == percentages


@statement("quoted-figures")
def test_seconds_saved_by_powell_restarts():
    powell, angle = (published.TOTALS[f"scg-anticipative{end}"].seconds for end in ("", "-angle"))
    assert round(angle - powell, 2) == published.POWELL_SECONDS_SAVED


@statement("quoted-figures")
@pytest.mark.parametrize(
    ("measure", "factors"),
    [
        ("evaluations", published.CONMIN_EVALUATIONS_FACTOR),
        ("seconds", published.CONMIN_SECONDS_FACTOR),
    ],
)
def test_factors_over_conmin(measure, factors):
    for solver, quoted in factors.items():
        conmin, other = (getattr(published.TOTALS[name], measure) for name in ("conmin", solver))
        digits = len(f"{quoted:g}".partition(".")[2])
        assert round(conmin / other, digits) == quoted, solver


@statement("top-performer", main=True)
def test_table_6_puts_scg_on_top_at_tau_1():
    """The text puts SCALCG on top in Figures 3 to 5 for every tau. Table 6 does not, at tau = 1.

    Any times with Table 6's wins give these two heights; the margins do not matter.
    """
    wins = published.TABLE_6.seconds
    times = (
        [(1, 2)] * (wins.first - wins.ties)
        + [(2, 1)] * (wins.second - wins.ties)
        + [(1, 1)] * wins.ties
    )
    scalcg, scg = zip(*times, strict=True)
    profile = performance_profiles({"scalcg": scalcg, "scg": scg})
    assert (profile["scalcg"](1), profile["scg"](1)) == (324 / 700, 415 / 700)


@statement("powell-beats-angle", main=True)
def test_powell_restarts_win_every_legible_total():
    """SCG does slightly better with Powell's restart than with the angle restart."""
    for solver, powell in published.TABLE_3.items():
        angle = published.TABLE_4[f"{solver}-angle"]
        for measure in MEASURES:
            if (solver, measure) != ("scg-spectral", "seconds"):  # Garbled in our copy of Table 4.
                assert getattr(powell, measure) < getattr(angle, measure)
