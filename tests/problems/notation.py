"""Evaluate the text of a formula, sharing no code with the problem that it describes."""

import cmath
import math
import re

import numpy as np

TO_PYTHON = [
    (r"(?<=[\w)\]]) (?=[\w(])", "*"),
    (r"\^", "**"),
    (r"sum\(", "sum[i=1..n]("),
    (r"sum\[(\w)=(.+?)\.\.(.+?)\]\(", r"total(\2, \3, lambda \1: "),
    (r"(pairs|chain)\(", r"\1(lambda i, a, b: "),
    (r"quads\(", "quads(lambda i, a, b, c, d: "),
]


def translate(text):
    for pattern, replacement in TO_PYTHON:
        text = re.sub(pattern, replacement, text)
    return compile(text, "<formula>", "eval")


def value(formula, point):
    n = len(point)
    x = [0, *map(complex, point), 0]

    def windows(width, stride):
        starts = range(1, n - width + 2, stride)
        return lambda term: sum(term(i, *x[i : i + width]) for i in starts)

    names = {name: getattr(cmath, name) for name in ("exp", "log", "sin", "cos", "sqrt")}
    names |= {"x": x, "n": n, "floor": math.floor}
    names |= {"pairs": windows(2, 2), "quads": windows(4, 4), "chain": windows(2, 1)}
    names["total"] = lambda first, last, term: sum(map(term, range(first, last + 1)))
    expression, _, where = formula.partition(", where ")
    if where:
        name, _, meaning = where.partition(" = ")
        names[name] = eval(translate(meaning), names)
    return eval(translate(expression), names)


def value_and_gradient(formula, point):
    """The gradient is by complex step, which subtracts nothing and so is exact to rounding."""
    h = 1e-40
    gradient = [value(formula, point + 1j * h * unit).imag / h for unit in np.eye(len(point))]
    return value(formula, point).real, np.array(gradient)
