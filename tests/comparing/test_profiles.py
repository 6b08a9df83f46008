from math import inf, nan

import matplotlib
import numpy as np
import pytest

from scalcg.benchmark import Row, costs_of, performance_profiles, plot_profiles, save_figure

COSTS = {"a": [1, 4, nan, inf, 6], "b": [2, 4, 3, nan, 2]}


def ratios(costs):
    return {name: p.ratios.tolist() for name, p in performance_profiles(costs).items()}


def test_a_failure_spoils_no_minimum_and_stays_in_the_denominator():
    assert ratios(COSTS) == {"a": [1, 1, inf, inf, 3], "b": [2, 1, 1, inf, 1]}
    a = performance_profiles(COSTS)["a"]
    assert [a(tau) for tau in (1, 2.9, 3, inf)] == [0.4, 0.4, 0.6, 0.6]


def test_a_cost_of_zero_is_best_and_makes_no_one_a_failure():
    assert ratios({"a": [0, 0, 1], "b": [0, 3, 1]}) == {"a": [1, 1, 1], "b": [1, 6, 1]}
    assert ratios({"a": [0], "b": [nan]}) == {"a": [1], "b": [inf]}


@pytest.mark.parametrize("costs", [{}, {"a": []}, {"a": [1], "b": [1, 2]}, {"a": [-1]}])
def test_bad_costs(costs):
    with pytest.raises(ValueError, match="cost"):
        performance_profiles(costs)


def test_costs_are_matched_by_problem_and_size():
    rows = [
        Row("a", "p", 1, "converged", evaluations=5, solved=True),
        Row("a", "p", 2, "converged", evaluations=6, solved=False),
        Row("b", "p", 2, "converged", evaluations=7, solved=True),
        Row("b", "p", 1, "converged", evaluations=8, solved=True),
    ]
    assert costs_of(rows) == {"a": [5, inf], "b": [8, 7]}
    assert costs_of(rows, solved=lambda row: True)["a"] == [5, 6]
    with pytest.raises(ValueError, match="b has no row for p at n = 1"):
        costs_of(rows[:3])
    with pytest.raises(ValueError, match="two rows"):
        costs_of(rows * 2)


def test_the_drawn_curves_agree_with_optiprofiler():
    pytest.importorskip("optiprofiler")
    from optiprofiler.plotting import _get_performance_data_profile_axes

    rng = np.random.default_rng(0)
    work = rng.integers(1, 30, size=(60, 3, 1)).astype(float)  # Many ties.
    work[rng.random(work.shape) < 0.3] = nan
    work[0] = nan  # Nobody solves it.
    x, y, _ = _get_performance_data_profile_axes(
        work, lambda problem, run: np.nanmin(work[problem, :, run], initial=inf)
    )
    figure = plot_profiles(performance_profiles({f"s{k}": work[:, k, 0] for k in range(3)}))
    for k, line in enumerate(figure.axes[0].lines[:3]):
        theirs = [y[x[:, k] <= tau, k, 0].max(initial=0) for tau in line.get_xdata()]
        assert line.get_ydata() == pytest.approx(theirs, abs=1e-14)
        assert set(x[np.isfinite(x[:, k]), k]) <= set(line.get_xdata())
        assert line.get_drawstyle() == "steps-post"


@pytest.mark.parametrize("costs", [COSTS, {"a": [inf], "b": [nan]}, {"a": [1], "b": [1e30]}])
def test_curves_run_past_the_last_step_so_that_failures_show(costs):
    profiles = performance_profiles(costs)
    [axes] = plot_profiles(profiles).axes
    for line, profile in zip(axes.lines, profiles.values(), strict=False):
        last_step = profile.ratios.max(where=np.isfinite(profile.ratios), initial=1)
        assert last_step < line.get_xdata()[-1] == axes.get_xlim()[1]
        assert line.get_ydata()[-1] == profile(inf)


def test_curves_differ_without_colour():
    [axes] = plot_profiles(performance_profiles({f"s{k}": [k] for k in range(20)})).axes
    assert len({(line.get_linestyle(), line.get_marker()) for line in axes.lines[:20]}) == 20


def test_names_stay_text_and_a_figure_is_reproducible(tmp_path):
    profiles = performance_profiles({"_hidden": [1], r"$\notmath$": [2]})
    for name in ("a.svg", "b.svg"):
        figure = plot_profiles(profiles, r"$\x$", title=r"$\y$")
        save_figure(figure, tmp_path / name)
    labels = [text.get_text() for text in figure.axes[0].get_legend().get_texts()]
    assert labels == ["_hidden (1 solved)", r"$\notmath$ (1 solved)"]
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()


def test_a_solver_keeps_its_style_from_figure_to_figure():
    def looks(solvers, **options):
        profiles = performance_profiles({solver: [1] for solver in solvers})
        lines = plot_profiles(profiles, **options).axes[0].lines
        return [(x.get_color(), x.get_linestyle(), x.get_marker()) for x in lines[: len(solvers)]]

    a, b, c, d = looks("abcd")
    assert looks("cxay", styles={"a": 0, "b": 1, "c": 2})[:3] == [c, d, a]
    assert looks("xa", styles={"a": 0}) == [b, a]


@pytest.mark.parametrize(
    ("suffix", "truetype", "type_3"),
    [(".pdf", b"/FontFile2", b"/Type3"), (".eps", b"/FontType 42", b"/FontType 3")],
)
def test_fonts_are_truetype(tmp_path, caplog, suffix, truetype, type_3):
    file = tmp_path / f"figure{suffix}"
    save_figure(plot_profiles(performance_profiles({"θ-CG": [1], "CG≤2": [2]})), file)
    content = file.read_bytes()
    assert truetype in content
    assert type_3 not in content
    assert b"CreationDate" not in content
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_names_reach_neither_mathtext_nor_tex():
    name = r"_a$\foo$b"
    with matplotlib.rc_context({"text.usetex": True}):
        [ax] = plot_profiles(performance_profiles({name: [1]}), name, title=name).axes
    for text in (ax.title, ax.xaxis.label, *ax.get_legend().get_texts()):
        assert name in text.get_text()
        assert (text.get_parse_math(), text.get_usetex()) == (False, False)
