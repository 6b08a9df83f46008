"""Symbolic real numbers, on which a plain Python function runs once for each of its cases.

A comparison gives a plain bool, so `if`, `max` and `min` work as they are. `cases` reruns the
function until each comparison has gone both ways, and each divisor has been zero and not.

A symbol knows whether the float that it stands for would be NumPy's. A comparison of that one gives
NumPy's bool, on which ~, + and - mean other things than on Python's.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass, field
from fractions import Fraction
from hashlib import sha256
from math import inf, isfinite, prod
from numbers import Rational
from operator import add, eq, ge, gt, le, lt, mod, mul, ne, sub, truediv
from typing import Any, NoReturn

import numpy as np
import z3
from numpy import asarray  # By name, since `np.asarray` may be a stand-in.

from scalcg.checking.proving.deciding import Formula, Term, implies
from scalcg.checking.proving.expressions import Expression, expression
from scalcg.checking.reach import CannotFollow

MOST_CASES = 200
MOST_BRANCHES = 60  # In one case. A loop that runs until a symbol is small would never end.
_PRUNING_EFFORT = 20_000  # Too little only keeps a case that cannot occur.
_QUOTIENTS = (0, 1, 2, 3, 4, 5, *(10**k for k in range(1, 7)))
COMPARISONS: dict[Any, Any] = {"<": lt, "<=": le, ">": gt, ">=": ge, "==": eq, "!=": ne}
_OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}


def as_written(number: float) -> Fraction:
    """The number that a float was meant for: 1/10 for 0.1, and 1/3 for 1 / 3. It rounds back."""
    simple = Fraction(number).limit_denominator(10**4)
    return simple if abs(number) < 1e4 and float(simple) == number else Fraction(repr(number))


def as_intended(number: float) -> Fraction:
    """The same, but for a few roundings: 3/10 for 1 - 0.7. No proof may read a float so."""
    simple = Fraction(number).limit_denominator(10**4)
    return simple if abs(simple - number) < 1e-14 * min(abs(number), 1) else as_written(number)


Reading = Callable[[float], Fraction]


@dataclass
class Case:
    """One way through a function.

    Attributes:
        conditions: When it is taken. They also define the square roots on the way.
        choices: The conditions without those definitions.
        tests: The comparisons that the function made, each turned so that it is true.
        derived: In order, each symbol for a square root or a remainder, and its operands.
        likely: Narrower conditions, under which such a symbol has its true value.
        error: What went wrong on the way, even if the function caught it.
        floats: How each float that met a symbol was read.
    """

    conditions: list[Formula] = field(default_factory=list)
    choices: list[Formula] = field(default_factory=list)
    tests: list[Expression] = field(default_factory=list)
    derived: list[tuple[Term, list["Real"]]] = field(default_factory=list)
    likely: list[Formula] = field(default_factory=list)
    value: Any = None
    error: Exception | None = None
    floats: dict[float, Fraction] = field(default_factory=dict)


class _Run:
    """A call that makes the given choices first, and notes the others that it could have made."""

    def __init__(self, given: list[Formula], choices: list[bool], read: Reading) -> None:
        self.given, self.choices, self.read = given, choices, read
        self.case = Case()
        self.made = 0
        self.untried: list[list[bool]] = []

    def branch(self, condition: Formula) -> bool:
        if self.made == MOST_BRANCHES:
            fail(CannotFollow(f"it makes over {MOST_BRANCHES} comparisons in one call"))
        condition = z3.simplify(condition)
        if self.made == len(self.choices):
            can_hold = not self._excludes(condition)
            if can_hold and not self._excludes(z3.Not(condition)):
                self.untried.append([*self.choices, False])
            self.choices.append(can_hold)
        choice = self.choices[self.made]
        self.made += 1
        taken = condition if choice else z3.Not(condition)
        self.case.conditions.append(taken)
        self.case.choices.append(taken)
        return choice

    def _excludes(self, condition: Formula) -> bool:
        return bool(implies(self.given + self.case.conditions, z3.Not(condition), _PRUNING_EFFORT))


_running: ContextVar[_Run] = ContextVar("running")
_run = _running.get  # Symbols can be compared, divided or rooted only within `cases`.


def fail(error: Exception) -> NoReturn:
    """Raise it, and keep it on record in case the function catches it."""
    case = _run().case
    case.error = case.error or error
    raise error


def cases(
    function: Callable[[], Any], given: Iterable[Formula] = (), read: Reading = as_written
) -> list[Case]:
    """Cases that between them cover all numbers that meet `given`. Some may be empty."""
    given, found = list(given), list[Case]()
    untried: list[list[bool]] = [[]]
    while untried:
        if len(found) == MOST_CASES:
            raise CannotFollow(f"it has over {MOST_CASES} cases")
        run = _Run(given, untried.pop(), read)
        token = _running.set(run)
        try:
            run.case.value = function()
        except Exception as error:
            run.case.error = run.case.error or error
        finally:
            _running.reset(token)
        found.append(run.case)
        untried += run.untried
    return found


def real(number: Any) -> "Real":
    """A symbol or a finite Python or NumPy number, as a `Real`."""
    if isinstance(number, np.ndarray | np.generic) and number.ndim == 0:
        value = real(number.item()).typed(is_numpy=True)
        return Boxed(value) if isinstance(number, np.ndarray) else value
    if isinstance(number, Real):
        return number
    if isinstance(number, float) and isfinite(number):
        run = _running.get(None)
        written = run.read(number) if run else as_written(number)
        if run and written != number:
            run.case.floats[number] = written
        number = written
    if not isinstance(number, Rational):
        fail(CannotFollow(f"it computes with {number!r}, which is not a real number"))
    return Real(z3.RealVal(str(Fraction(number)))).shown_as(Fraction(number))


def from_numpy(value: Any) -> Any:
    """What NumPy has computed from symbols, in the types that it would give for floats."""
    if isinstance(value, np.ndarray):
        if value.dtype != object:
            return value
        entries = np.frompyfunc(from_numpy, 1, 1)(value)
        if not value.ndim and isinstance(entries, Real):
            return value.item() if isinstance(value.item(), Boxed) else Boxed(entries)
        if not value.ndim or all(isinstance(x, bool | np.bool_) for x in value.flat):
            return entries.astype(bool) if value.ndim else entries
        value[...] = entries  # Not a copy, since NumPy may have returned a view.
        return value
    if isinstance(value, bool | np.bool_):
        return np.bool_(value)
    if isinstance(value, float) and not isfinite(value):
        return np.float64(value)
    return real(value).typed(is_numpy=True)


def elementwise(function: Callable[..., Any], *operands: Any) -> Any:
    """As NumPy applies it, to numbers or to each entry of arrays."""
    arrays = [asarray(x).astype(object) for x in operands]
    return from_numpy(np.frompyfunc(function, len(arrays), 1)(*arrays))


def reals(names: str) -> list["Real"]:
    return [Real(z3.Real(name)).shown_as(name) for name in names.split()]


def _arithmetic(symbol: str, operation: Callable[["Real", "Real"], "Real"]) -> tuple[Any, Any]:
    """An operator and its reflection. An array applies it to each of its entries."""

    def forward(a: Any, b: Any) -> Any:
        if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
            return elementwise(forward, a, b)
        a, b = real(a), real(b)
        return operation(a, b).typed(a.is_numpy or b.is_numpy).shown_as(symbol, a, b)

    return forward, lambda a, b: forward(b, a)


def _comparison(symbol: str) -> Any:
    holds = COMPARISONS[symbol]

    def compare(a: "Real", b: Any) -> Any:
        if isinstance(b, np.ndarray):
            return elementwise(holds, a, b)
        if isinstance(b, float) and abs(b) == inf:
            return np.bool_(holds(0, b)) if a.is_numpy else holds(0, b)
        difference = a - real(b)
        answer = _run().branch(holds(difference.sign, 0))
        true = symbol if answer else _OPPOSITES[symbol]
        _run().case.tests.append(expression(true, a.shown, real(b).shown))
        return np.bool_(answer) if difference.is_numpy else answer

    return compare


def _refusal(what: str) -> Any:
    return lambda *_: fail(CannotFollow(f"it {what}"))


def _times(term: Term, factors: Counter[Term]) -> Term:
    return prod(factors.elements(), start=term)


class Real:
    """A polynomial over a product of polynomials, none of them zero.

    Z3 never sees a division, to which it would give a value even at zero.

    Attributes:
        shown: How it was computed.
    """

    __slots__ = ("_above", "_below", "is_numpy", "shown")

    def __init__(self, above: Term, below: Counter[Term] | None = None) -> None:
        self._above, self._below = above, below or Counter()
        self.is_numpy, self.shown = False, expression("?")

    def typed(self, is_numpy: bool) -> "Real":
        """The same number, standing for NumPy's float or for Python's."""
        number = Real(self._above, self._below)
        number.is_numpy, number.shown = is_numpy, self.shown
        return number

    def shown_as(self, head: str | Fraction, *parts: "Real") -> "Real":
        number = self.typed(self.is_numpy)
        number.shown = expression(head, *(part.shown for part in parts))
        return number

    def item(self) -> "Real":
        """As NumPy's numbers have it."""
        return self.typed(is_numpy=False)

    def at(self, evaluate: Callable[[Term], Fraction]) -> Fraction:
        """Its value, given a way to evaluate a polynomial."""
        return evaluate(self._above) / prod(evaluate(f) ** k for f, k in self._below.items())

    @property
    def sign(self) -> Term:
        """A polynomial with the sign of this number: `(a - b).sign <= 0` is the formula a <= b."""
        return _times(self._above, Counter({f: k % 2 for f, k in self._below.items()}))

    def _plus(self, other: "Real") -> "Real":
        below = self._below | other._below
        left, right = (_times(x._above, below - x._below) for x in (self, other))
        return Real(left + right, below)

    def _by(self, other: "Real") -> "Real":
        return Real(self._above * other._above, self._below + other._below)

    def _over(self, other: "Real") -> "Real":
        divisor = z3.simplify(other._above)
        is_number = z3.is_rational_value(divisor)
        if divisor.as_fraction() == 0 if is_number else _run().branch(divisor == 0):
            fail(ZeroDivisionError("a division by zero"))
        return self.over(other)

    def over(self, other: "Real") -> "Real":
        """The quotient by a number that the caller's hypotheses keep from being zero."""
        divisor = z3.simplify(other._above)
        above, below = _times(self._above, other._below - self._below), self._below - other._below
        if z3.is_rational_value(divisor):
            return Real(above * z3.simplify(1 / divisor), below)
        factors = divisor.children() if z3.is_mul(divisor) else [divisor]
        return Real(above, below + Counter(factors))

    def _modulo(self, other: "Real") -> "Real":
        """For `step.k % step.n`. It is taken for any whole number that a remainder can be."""
        heads = (self.shown.heads() | other.shown.heads()) - {"k", "n", "+", "-", "*", "%", "neg"}
        if any(isinstance(head, str) or head % 1 for head in heads) or other < 0:
            fail(CannotFollow("it rounds a number other than a count, such as step.k"))
        self._over(other)  # Which fails at zero.
        rest, case = _derived("rest", self, other), _run().case
        case.conditions += [z3.Or(rest.sign == 0, rest.sign >= 1), (other - rest - 1).sign >= 0]
        case.likely.append(z3.Or([(self - rest - q * other).sign == 0 for q in _QUOTIENTS]))
        return rest

    __add__, __radd__ = _arithmetic("+", _plus)
    __sub__, __rsub__ = _arithmetic("-", lambda a, b: a._plus(-b))
    __mul__, __rmul__ = _arithmetic("*", _by)
    __truediv__, __rtruediv__ = _arithmetic("/", _over)
    __mod__, __rmod__ = _arithmetic("%", _modulo)
    __lt__, __le__, __gt__, __ge__, __eq__, __ne__ = map(_comparison, COMPARISONS)

    def __neg__(self) -> "Real":
        return Real(-self._above, self._below).typed(self.is_numpy).shown_as("neg", self)

    def __pos__(self) -> "Real":
        return self

    def __abs__(self) -> "Real":
        return self if self >= 0 else -self

    def __bool__(self) -> bool:
        return bool(self != 0)

    def sqrt(self) -> "Real":
        if self < 0:
            fail(FloatingPointError("the square root of a negative number"))
        root = _derived("root", self)
        _run().case.conditions += [root.sign >= 0, (root * root - self)._above == 0]
        return root.typed(self.is_numpy).shown_as("sqrt", self)

    def __pow__(self, exponent: Any) -> Any:
        if isinstance(exponent, np.generic):
            return self.typed(is_numpy=True) ** exponent.item()
        if isinstance(exponent, Real) or not abs(exponent) <= 16 or 4 * exponent % 1:
            fail(
                CannotFollow("it takes a power other than 1/4, 1/2, 3/4, 1, ..., 16 or 1 over one")
            )
        if exponent % 1:
            return self.sqrt() ** (2 * exponent)
        power = prod([self] * abs(int(exponent)), start=real(1).typed(self.is_numpy))
        return power if exponent >= 0 else 1 / power

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        name = ufunc.__name__ if method == "__call__" else f"{ufunc.__name__}.{method}"
        if name not in ELEMENTARY or options:
            call = f"numpy.{name}" + "".join(f" with {option}=" for option in options)
            fail(CannotFollow(f"it calls {call}, which a proof cannot follow"))
        return elementwise(ELEMENTARY[ufunc.__name__], *inputs)

    def __format__(self, _: str) -> str:
        return "<symbol>"

    __float__ = _refusal("needs a true float, as to store in an array of floats")
    __int__ = __round__ = __floor__ = __ceil__ = __trunc__ = _refusal("rounds a number")
    __floordiv__ = __rfloordiv__ = __int__
    __rpow__ = _refusal("has a variable exponent")
    __hash__ = _refusal("uses a number as a key, as a cache does")


def _derived(kind: str, *operands: Real) -> Real:
    """A new symbol. It is named after its operands, so that equal ones share it and no others."""
    terms = (term for x in operands for term in (x._above, _times(z3.RealVal(1), x._below)))
    key = sha256(" / ".join(term.sexpr() for term in terms).encode()).hexdigest()[:16]
    symbol = z3.Real(f"{kind} {key}")
    _run().case.derived.append((symbol, [x.typed(False) for x in operands]))
    return Real(symbol)


def _in_place(operation: Any) -> Any:
    def change(box: "Boxed", other: Any) -> "Boxed":
        changed = Boxed(operation(box, other))
        del box._above, box._below
        return changed

    return change


class Boxed(Real):
    """A number in an array of no dimensions, such as `numpy.where` returns.

    On floats, `*=` changes it under all its names. Here it gives a new one, and spoils the old.
    """

    __slots__ = ()

    def __init__(self, number: Real) -> None:
        super().__init__(number._above, number._below)
        self.is_numpy, self.shown = True, number.shown

    def __getattr__(self, name: str) -> NoReturn:
        if name in Real.__slots__:
            advice = "write `a = a * b` for `a *= b`"
            fail(CannotFollow(f"it changes in place an array that has another name; {advice}"))
        raise AttributeError(f"a symbol has no attribute {name!r}")

    __iadd__, __isub__, __imul__, __itruediv__, __imod__, __ipow__ = map(
        _in_place, (add, sub, mul, truediv, mod, pow)
    )


def _copysign(x: Any, y: Any) -> Any:
    if y == 0 and x != 0:
        fail(
            CannotFollow(
                "it calls copysign(x, y) where y can be 0, and the result then depends on whether "
                "that is 0.0 or -0.0; write `abs(x) if y >= 0 else -abs(x)`"
            )
        )
    return abs(x) if y > 0 else -abs(x)


ELEMENTARY: dict[str, Callable[..., Any]] = {
    "add": add, "subtract": sub, "multiply": mul, "divide": truediv, "power": pow, "pow": pow,
    "less": lt, "less_equal": le, "greater": gt, "greater_equal": ge, "equal": eq, "not_equal": ne,
    "maximum": max, "fmax": max, "minimum": min, "fmin": min, "absolute": abs, "fabs": abs,
    "negative": lambda x: -x,
    "clip": lambda x, low, high: min(max(x, low), high),
    "square": lambda x: x * x,
    "sqrt": lambda x: real(x).sqrt(),
    "hypot": lambda *xs: real(sum(x * x for x in xs)).sqrt(),
    "sign": lambda x: 1 if x > 0 else -1 if x < 0 else 0,
    "copysign": _copysign,
    "isfinite": lambda x: True,
    "isnan": lambda x: False,
    "isinf": lambda x: False,
}  # fmt: skip
"""The functions of NumPy and `math` that can be followed, by name."""
