"""When a mutation run fails."""

from dataclasses import dataclass
from types import SimpleNamespace

import pytest

from tests.mutation import verdict


@dataclass(frozen=True)
class Planted:
    name: str
    named: bool = False

    def __str__(self):
        return self.name


MUTANTS = [Planted("named", named=True), *(Planted(str(k)) for k in range(40))]


def outcomes(survivors):
    return [
        SimpleNamespace(mutant=mutant, findings=[] if mutant.name in survivors else ["a test"])
        for mutant in MUTANTS
    ]


def test_95_percent_with_every_survivor_explained_passes():
    assert not list(verdict.failures(outcomes({"1", "2"}), MUTANTS, {"1", "2"}))


@pytest.mark.parametrize(
    ("survivors", "explained", "complaint"),
    [
        ({"1", "2", "3"}, {"1", "2", "3"}, "3 of 40 mutants survive"),
        ({"1", "2"}, {"1"}, "no explanation in survivors.toml: 2"),
        ({"named"}, {"named"}, "a named fault survives"),
    ],
)
def test_each_ground_for_failure(survivors, explained, complaint):
    (failure,) = verdict.failures(outcomes(survivors), MUTANTS, explained)
    assert complaint in failure


def test_an_explanation_is_stale_once_its_mutant_is_gone_or_caught():
    explained = dict.fromkeys(["gone", "1", "2"], "Equivalent.")
    assert list(verdict.stale(outcomes({"1"}), MUTANTS, explained)) == [
        "gone (there is no such mutant)",
        "2 (caught by a test)",
    ]
