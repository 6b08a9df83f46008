"""exp, log, sin, cos and small powers, which give the same bits on every machine.

The C library's and NumPy's differ with the CPU. These use only operations that IEEE 754 defines to
the bit. Each takes a number, an array or the compiler's traced values, and raises no warning.
"""

from scalcg.arithmetic.elementary.exponential import exp, log
from scalcg.arithmetic.elementary.operations import Real, cube, fourth, sqrt, square
from scalcg.arithmetic.elementary.trigonometric import cos, sin, sincos

__all__ = ["Real", "cos", "cube", "exp", "fourth", "log", "sin", "sincos", "sqrt", "square"]
