"""The paper's formulas, as pure functions of scalars. The proofs import these and nothing else."""
