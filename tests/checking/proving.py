"""The prover, called as the tests of proofs call it."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

from scalcg import Method
from scalcg.checking.proving.branches import Formulas
from scalcg.checking.proving.rules import Prover
from scalcg.checking.refuting import Finding
from scalcg.checking.searches import SEARCHES
from scalcg.formulas.methods import METHODS
from scalcg.formulas.scaling import spectral
from scalcg.inputs.loading import load

PUBLISHED = Path(__file__).parents[2] / "docs" / "examples" / "published_rules.py"


def published(name):
    file = PUBLISHED.with_name("hager_zhang.py") if name == "hager_zhang" else PUBLISHED
    return load(f"{file}:{name}")


def prover(
    method, search="strong-wolfe", scaling=spectral, c="1/100", sigma2="0.9", convex=False, files=()
):
    if isinstance(method, str):
        method = METHODS.get(method) or published(method)
    method = method if isinstance(method, Method) else Method(method)
    slopes = replace(SEARCHES[search](Fraction(sigma2)), is_convex=convex)
    return Prover(Formulas(method, scaling, files), slopes, Fraction(c))


def attempt(method, name="descent", statement="", **options):
    return prover(method, **options).prove(name, Finding(statement))
