"""The results in Section 5 of Andrei, Optimization 57(4), 2008, doi:10.1080/02331930601127909.

Each table is entered as printed, so a figure that the paper repeats is repeated here. Solvers go
by the names of our rows, and a measure is named for its column in them.
"""

from typing import NamedTuple

FUNCTIONS = 70
SIZES = tuple(range(1000, 10_001, 1000))
PROBLEMS = 700


class Totals(NamedTuple):
    """Sums over the 700 problems. The seconds are CPU time on a 1.8 GHz workstation."""

    iterations: int
    evaluations: int
    seconds: float


class Wins(NamedTuple):
    """On how many problems each of two solvers had the least cost. A tie counts for both."""

    first: int
    second: int
    ties: int


class Contest(NamedTuple):
    """Two solvers, and their wins by each measure."""

    first: str
    second: str
    iterations: Wins
    evaluations: Wins
    seconds: Wins


class Figure(NamedTuple):
    """What a performance profile shows, and what the text reports of it."""

    solvers: tuple[str, ...]
    measure: str
    account: str


TABLE_1 = {
    "scalcg-spectral": Totals(688_274, 1_061_853, 7257.47),
    "scalcg-anticipative": Totals(689_774, 922_317, 6352.70),
}
TABLE_2 = Contest(
    "scalcg-spectral",
    "scalcg-anticipative",
    iterations=Wins(392, 475, 167),
    evaluations=Wins(375, 472, 147),
    seconds=Wins(322, 512, 134),
)
TABLE_3 = {
    "scg-spectral": Totals(627_822, 1_343_920, 7780.47),
    "scg-anticipative": Totals(621_177, 1_024_925, 7418.26),
}
TABLE_4 = {
    "scg-spectral-angle": Totals(1_018_435, 1_354_309, 7702.57),  # The time is a likely reading.
    "scg-anticipative-angle": Totals(1_018_389, 1_675_017, 7840.04),
}
TABLE_4_GARBLED = "7702 57"  # The spectral CPU time, as our copy of the paper has it.
TABLE_5 = {
    "scalcg-anticipative": Totals(689_774, 922_317, 6352.70),
    "scg-anticipative": Totals(621_177, 1_024_925, 7418.26),
}
TABLE_6 = Contest(
    "scalcg-anticipative",
    "scg-anticipative",
    iterations=Wins(572, 151, 23),
    evaluations=Wins(573, 228, 101),
    seconds=Wins(324, 415, 39),
)
TABLE_7 = {
    "scalcg-anticipative": Totals(689_774, 922_317, 6352.70),
    "scg-anticipative": Totals(621_177, 1_024_925, 7418.26),
    "sprp": Totals(571_002, 952_556, 7245.89),
    "sfr": Totals(625_641, 1_034_764, 7953.19),
    "conmin": Totals(338_625, 1_668_183, 13278.64),
}

TOTALS_TABLES = {1: TABLE_1, 3: TABLE_3, 4: TABLE_4, 5: TABLE_5, 7: TABLE_7}
CONTEST_TABLES = {2: TABLE_2, 6: TABLE_6}
TOTALS = {solver: totals for table in TOTALS_TABLES.values() for solver, totals in table.items()}

# From the text. Runs ended by the gradient test of (38), and the percentages printed with them.
GRADIENT_STOPS = {"scalcg-spectral": 605, "scalcg-anticipative": 577}
GRADIENT_STOPS_PERCENT = {"scalcg-spectral": 86.4, "scalcg-anticipative": 82.4}
# Problems on which (33) was negative.
NEGATIVE_GAMMA = {"scg-anticipative": 204, "scg-anticipative-angle": 176}
NEGATIVE_GAMMA_PERCENT = {"scg-anticipative": 29, "scg-anticipative-angle": 25}
# By how much Powell's restart beats the angle restart, for SCG with the anticipative scaling.
POWELL_SECONDS_SAVED = 421.78
# CONMIN's total as a multiple of each solver's.
CONMIN_EVALUATIONS_FACTOR = {"scalcg-anticipative": 1.8}
CONMIN_SECONDS_FACTOR = {
    "scalcg-anticipative": 2.0,
    "scg-anticipative": 1.8,
    "scg-anticipative-angle": 1.69,
}
# From the most robust down, by the account of Figure 8.
ROBUSTNESS = ("scalcg-anticipative", "sprp", "sfr", "scg-anticipative", "conmin")

_SCALINGS = "the anticipative scaling is on top, though the two are alike"
_OVER_SCG = "SCALCG is on top for every τ"
FIGURES = {
    1: Figure(tuple(TABLE_1), "evaluations", _SCALINGS),
    2: Figure(tuple(TABLE_1), "seconds", _SCALINGS),
    3: Figure(tuple(TABLE_5), "iterations", _OVER_SCG),
    4: Figure(tuple(TABLE_5), "evaluations", _OVER_SCG),
    5: Figure(tuple(TABLE_5), "seconds", _OVER_SCG),
    6: Figure(tuple(TABLE_7), "iterations", "CONMIN is on top, and SCG, sPRP and sFR are alike"),
    7: Figure(
        tuple(TABLE_7),
        "evaluations",
        "SCALCG is on top for every τ, sPRP, sFR and SCG follow close together, and CONMIN is last",
    ),
    8: Figure(
        tuple(TABLE_7), "seconds", "all are alike at τ = 1, and SCALCG is on top for nearly every τ"
    ),
}
