"""The manual's code runs, and its links lead somewhere."""

import re
import runpy
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "docs" / "examples"
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda p: p.name)
def test_the_code_blocks_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        exec(compile(block, page.name, "exec"), namespace)
    assert "result" not in namespace or namespace["result"].success


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`]*`|\n    [^\n]*", "", page.read_text("utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_logistic_regression_agrees_with_scikit_learn():
    example = runpy.run_path(EXAMPLES / "logistic_regression.py")
    assert example["result"].success
    # The penalty gives a curvature near 1 or more, so the error is at most about |g|_2.
    assert example["difference"] <= 31**0.5 * 1e-6


def test_the_million_variable_image_is_denoised():
    example = runpy.run_path(EXAMPLES / "denoising.py")
    assert example["result"].success
    assert example["result"].x.shape == (1000, 1000)
    assert example["after"] < example["before"] / 2


def test_with_a_poisson_solver_the_count_stays_flat_as_the_grid_is_refined():
    results = runpy.run_path(EXAMPLES / "poisson_boltzmann.py")["results"]
    for plain, fast in results.values():
        assert plain.success
        assert fast.success
        assert fast.x == pytest.approx(plain.x, abs=1e-6)
    plain_counts, fast_counts = ([pair[k].nfev for pair in results.values()] for k in (0, 1))
    assert plain_counts[-1] > 3 * plain_counts[0]
    assert max(fast_counts) < 1.3 * min(fast_counts)


def test_the_manuals_line_search_is_the_example_file():
    page = (ROOT / "docs" / "own-method.md").read_text("utf-8")
    assert (EXAMPLES / "acceleration.py").read_text("utf-8") in page


def test_the_long_job_goes_on_after_a_kill(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    job = (EXAMPLES / "long_job.py").read_text("utf-8")
    job = job.replace("n=500_000", "n=20").replace("SAVES = 1.0", "SAVES = 0")

    def die(*_, **__):
        raise KeyboardInterrupt

    exec(job, whole := {})
    Path("long_job.npz").unlink()
    with pytest.raises(KeyboardInterrupt):
        exec(job, {"print": die})
    lines = []
    exec(job, again := {"print": lambda line, **_: lines.append(line)})
    assert lines[0].startswith("saved at iteration 2,")
    assert again["result"].success
    assert again["result"].x.tolist() == whole["result"].x.tolist()
