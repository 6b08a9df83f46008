"""The 70 test functions of the paper's experiment, as reconstructed in docs/problems.md."""

from scalcg.problems.catalogue import ANDREI70, get
from scalcg.problems.problem import Problem

__all__ = ["ANDREI70", "Problem", "get"]
