"""What people call their columns, and how they say that a run succeeded or failed."""

import re
import unicodedata
from functools import lru_cache


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# All are spelt as `key` leaves them.
SOLVER = _set("""solver solvers solvername method methods methodname algorithm algorithms
    algorithmname alg algo algname optimizer optimiser""")
PROBLEM = _set("""problem problems problemname prob probname pname testproblem testproblems function
    functions functionname testfunction testfunctions func name instance instances instancename
    testcase benchmark""")
SIZE = _set("""n dim dims dimension dimensions dimn dimensionn nvar nvars ndim size sizen
    problemsize variables vars numvars numberofvariables""")
SERIAL = _set("no nr num number id idx index sn sno slno serial unnamed0 problemno problemid pno")
# These tell apart the runs of one solver on one problem.
START = _set("x0 start startpoint startingpoint initialpoint initialguess init ip seed run trial")
# Numbers that describe a problem or sum up a row.
NO_SOLVER = _set("""m ncon nnz f f0 fx0 fopt fmin fstar optimum tol tolerance best worst min max
    mean average avg median total sum ratio speedup winner rank""")

_COSTS = {
    "iterations": _set("iterations iteration iter iters itr it its ni nit niter nitr noi k"),
    "evaluations": _set("""evaluations evals eval nf nfe nfev nfg fg nof fe feval fevals fcnt fgcnt
        neval nevals nevalobj funevals funccount functionevaluations"""),
    "gradients": _set("ng nge ngev njev nog ge geval gevals nevalgrad gradientevaluations"),
    "seconds": _set("""seconds secs sec time cpu cputime tcpu runtime walltime elapsed elapsedtime
        solvetime"""),
    "milliseconds": _set("ms milliseconds timems cpums cputimems runtimems"),
    "cost": _set("cost"),
}
_RESULTS = _set("""f fx fval fun obj objective value gnorm normg g gradnorm norm residual res error
    restarts""")

# These three are spelt as `outcome_key` leaves them.
YES_OR_NO = _set("solved success converge converged found ok successful succeeded conv optimal")
NO_OR_YES = _set("failed fail failure unsolved diverged timeout timedout crashed")
STATUS = _set("""status exit flag termination outcome result ret return stop reason info inform ierr
    istop convergence""")

# A spreadsheet rewrites true and false in its own language.
_YES = _set("true t yes y wahr vrai verdadero vero verdadeiro waar ✓ ✔")
_NO = _set("false f no n falsch faux falso onwaar ✗ ✘")
_SUCCESS = _set("""solved converged convergence success successful succeeded ok pass passed optimal
    firstorder solvesucceeded locallysolved locallyoptimal optimalsolutionfound
    optimizationterminatedsuccessfully""")
_FAILURE = re.compile(
    r"(un|no|non|.*not)(solved|converged?|convergence|successful|found)|.*(fail(ed|ure|s)?)"
    r"|(numerical)?error|exception|crash(ed)?|diverge(d|s|nce)?|diverging.*|stalled|overflow"
    r"|unbounded|infeasible|timeout|timedout|outof(time|memory)|oom|dnf|nc|nonfinite"
    r"|max(imum)?(numberof)?(it|eval|f|cpu|time|wall).*"
    r"|(iter(ations?)?|time|eval(uations?)?|memory)limit(reached|exceeded)?"
)
_SUMS = _set("""total totals subtotal sum mean average averages avg geomean median overall wins
    failures fails solved \u03c3""")
_EXTREMES = _set("success best min max std percentage")
_ABOUT_SUMS = _set("""grand geometric arithmetic shifted number no of all problems rate time cpu
    iterations evaluations dev s sec""")


@lru_cache(maxsize=4096)
def key(text: str) -> str:
    """Without case, spaces, punctuation or the unit of seconds."""
    text = unicodedata.normalize("NFKC", text.replace("°", "o")).casefold()
    return re.sub(r"[(\[] ?s(ec(ond)?s?)?\.? ?[)\]]|(?<=[_ ])s(ec)?$|[^\w✓✔✗✘]|_", "", text)


def cost_kind(label: str) -> str | None:
    """One name for all the spellings of a measure of cost."""
    return next((kind for kind, words in _COSTS.items() if key(label) in words), None)


def is_measure(label: str) -> bool:
    """Whether it names something recorded about a run, and so no solver."""
    return bool(cost_kind(label)) or key(label) in _RESULTS or is_outcome(label)


def is_outcome(label: str) -> bool:
    return any(outcome_key(label) in words for words in (YES_OR_NO, NO_OR_YES, STATUS))


def outcome_key(label: str) -> str:
    """The heart of `has_converged` or `Status code`."""
    return re.sub(
        r"^(is(?!top)|has|was|did|solver|run)\B|\B(code|flag|reason|status)$", "", key(label)
    )


def truth(text: str) -> bool | None:
    return True if key(text) in _YES else False if key(text) in _NO else None


def verdict(text: str) -> bool | None:
    """Whether these words report a success, or None if that is not obvious."""
    if key(text) in _SUCCESS:
        return True
    return False if _FAILURE.fullmatch(key(text)) else truth(text)


@lru_cache(maxsize=4096)
def is_summary(label: str, extremes: bool = True) -> bool:
    """As in `Total` or `No. of failures`, but not `total variation`."""
    words = set(re.findall(r"[^\W_]+", label.casefold()))
    core = _SUMS | _EXTREMES if extremes else _SUMS
    return bool(words & core) and words <= core | _ABOUT_SUMS
