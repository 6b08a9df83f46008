"""The paper's experiment: nine configurations on 70 functions at ten sizes."""

from collections.abc import Sequence

from scalcg.benchmark import Grid, Solver
from scalcg.problems import ANDREI70
from scalcg_reproduction.published import SIZES

EVALUATION_CAP = 100_000  # The paper states none.
TIMINGS = 3  # How often each run must be solved, in turns, before its time decides a verdict.


def _paper(name: str, method: str, scaling: str, restart: str = "powell") -> Solver:
    return Solver(
        name, {"method": method, "scaling": scaling, "restart": restart, "preset": "paper"}
    )


CONFIGURATIONS = {
    solver.name: solver
    for solver in (
        _paper("scalcg-anticipative", "scalcg", "anticipative"),
        _paper("scalcg-spectral", "scalcg", "spectral"),
        _paper("scg-anticipative", "scg", "anticipative"),
        _paper("scg-spectral", "scg", "spectral"),
        _paper("scg-anticipative-angle", "scg", "anticipative", "angle"),
        _paper("scg-spectral-angle", "scg", "spectral", "angle"),
        _paper("sprp", "sprp", "anticipative"),
        _paper("sfr", "sfr", "anticipative"),
        Solver("conmin", {"method": "conmin", "restart": "powell", "preset": "paper"}),
    )
}


def grid(
    sizes: Sequence[int] = SIZES, problems: Sequence[str] = ANDREI70, repeats: int = 1
) -> Grid:
    """The whole experiment, or the part of it at some sizes or on some functions."""
    solvers = list(CONFIGURATIONS.values())
    return Grid(solvers, problems, sizes, maxfev=EVALUATION_CAP, repeats=repeats)


def is_whole(sizes: Sequence[int], functions: Sequence[str]) -> bool:
    """Whether these are the paper's 700 problems, so that their totals compare with its own."""
    return sorted(sizes) == list(SIZES) and sorted(functions) == sorted(ANDREI70)
