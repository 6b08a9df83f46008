"""The paper's comparison again, on large CUTEst problems that this project did not write."""
