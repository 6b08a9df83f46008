"""The proofs in Coq are about today's formulas. This check needs no Coq."""

import pytest

from paper_checks.coq.export import SHIPPED, export


@pytest.mark.statement("coq-formulas", main=True)
def test_the_committed_formulas_are_the_solvers():
    """Ours. Shipped.v is what running the solver's formulas prints."""
    assert SHIPPED.read_text(encoding="utf-8") == export(), (
        "A formula has changed. `nox -s prove -- --export` prints Shipped.v again, "
        "and `nox -s prove` then checks that the theorems still hold."
    )
