"""Faults that a reader of the paper could plausibly commit. Every one must be caught."""

from tests.mutation.mutants import Mutant, locate

_RESTART = "        c = method.restart_direction(step, state.theta)  # Step 5, by (18)\n"
_KEEP_THE_OLD_PAIR = """\
        if state.has_pair:
            state.gd, state.dd = work.combine(c, step.alpha, False)
            state.since_restart = 0
            return
"""
_TURN = "        if options.update.try_turn(state, work, step):\n"
_RESTART_NOW_AND_THEN = """\
        if state.steps % 4000 == 0:
            state.is_steepest = True
"""
_LOOP = "        while preset.counting("
_DOUBLE_IF_LARGE = """\
            if state.n >= 1000:
                state.alpha *= 2
"""
_SHORTEN_ONE_KERNEL = """\
    n = length_of(builder, arguments[0])
    if body.__name__ == "using_pair":
        n = builder.select(builder.icmp_signed("<", n, INT64(4096)), n, INT64(4096))

"""

# By name: the file, and replacements for texts that occur in it exactly once.
PATCHES = {
    "a flipped sign in (31)": ("formulas/directions.py", {"- (1 + yw": "+ (1 + yw"}),
    # The printed w begins with theta y_k, which is not known yet. Read as zero, that term vanishes.
    "Step 10 as misprinted": (
        "formulas/directions.py",
        {
            "gw = theta * step.gy +": "gw =",
            "yw = theta * step.yy +": "yw =",
            "along_w * theta": "0",
        },
    ),
    "a restart pair that is never refreshed": (
        "solver/direction.py",
        {_RESTART: _RESTART + _KEEP_THE_OLD_PAIR},
    ),
    "Powell's 0.2 as 0.5": ("formulas/restarts.py", {"< step.gg / 5": "< step.gg / 2"}),
    "always restarting": ("solver/direction.py", {"if not must_restart:": "if False:"}),
    "theta = 1": (
        "solver/direction.py",
        {"self.method.scaling or self.scaling": "lambda step: 1.0"},
    ),
    # There are two rules for the first trial: its length, and the stricter test that it faces.
    "the first-trial rule dropped (its length)": (
        "solver/linesearch/first_trial.py",
        {"step.alpha * sqrt(step.dd) / sqrt(dd)": "1.0"},
    ),
    "the first-trial rule dropped (its 0.5)": (
        "solver/linesearch/shanno_phua.py",
        {"first_sigma2: float = 0.5": "first_sigma2: float = 1.0"},
    ),
    "a 2-norm in (38)": (
        "solver/state.py",
        {"small_gradient(self.current.gnorm,": "small_gradient(self.gg**0.5,"},
    ),
    # These show only in long runs or large ones, or are too slight for a statistical test.
    "a restart at every 4,000th iteration": (
        "solver/loop.py",
        {_TURN: _RESTART_NOW_AND_THEN + _TURN},
    ),
    "a kernel that drops indices from 4096 on": (
        "compiler/kernels.py",
        {
            "sweep(builder, length_of(builder, arguments[0]), visit)": "sweep(builder, n, visit)",
            "    def visit(": _SHORTEN_ONE_KERNEL + "    def visit(",
        },
    ),
    "a doubled first step when n >= 1000": ("solver/loop.py", {_LOOP: _DOUBLE_IF_LARGE + _LOOP}),
    "Powell's 0.2 as 0.21": ("formulas/restarts.py", {"< step.gg / 5": "< 0.21 * step.gg"}),
    "the experiment's cap cut to 20,000": (
        "reproduction/scalcg_reproduction/experiment.py",
        {"ITERATION_CAP = 25_000": "ITERATION_CAP = 20_000"},
    ),
}


def named_faults(root):
    for name, (file, replacements) in PATCHES.items():
        source = locate(root, file).read_text(encoding="utf-8")
        for old, new in replacements.items():
            if (count := source.count(old)) != 1:
                raise SystemExit(
                    f"The fault {name!r} no longer applies: {old!r} occurs {count} times in "
                    f"{file}. Update it in {__file__}"
                )
            source = source.replace(old, new)
        yield Mutant(file, name, source, named=True)
