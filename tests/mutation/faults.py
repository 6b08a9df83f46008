"""Faults that a reader of the paper could plausibly commit. Every one must be caught."""

from tests.mutation.mutants import Mutant

_RESTART = "        self._apply(self.method.restart_direction, step, self.method.keeps_pair)\n"
_RESTART_WITH_THE_OLD_PAIR = """\
        if self.method.keeps_pair and self.yr_sr:
            self._apply(self.method.restart_direction, step, False)
            self.since_restart = 0
            return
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
        "solver/steering.py",
        {_RESTART: _RESTART_WITH_THE_OLD_PAIR + _RESTART},
    ),
    "Powell's 0.2 as 0.5": ("formulas/restarts.py", {"step.gg / 5": "step.gg / 2"}),
    "always restarting": ("solver/steering.py", {"if must_restart or": "if True or"}),
    "theta = 1": ("solver/steering.py", {"method.scaling or scaling": "lambda step: 1.0"}),
    # There are two rules for the first trial: its length, and the stricter test that it faces.
    "the first-trial rule dropped (its length)": (
        "solver/linesearch/first_trial.py",
        {"step.alpha * sqrt(step.dd) / sqrt(dd)": "1.0"},
    ),
    "the first-trial rule dropped (its 0.5)": (
        "solver/linesearch/shanno_phua.py",
        {"first_sigma2: float = 0.5": "first_sigma2: float = 1.0"},
    ),
    "a 2-norm in (38)": ("solver/driver.py", {"small_gradient(gnorm,": "small_gradient(sqrt(gg),"}),
}


def named_faults(sources):
    for name, (file, replacements) in PATCHES.items():
        source = sources[file]
        for old, new in replacements.items():
            if (count := source.count(old)) != 1:
                raise SystemExit(
                    f"The fault {name!r} no longer applies: {old!r} occurs {count} times in "
                    f"{file}. Update it in {__file__}"
                )
            source = source.replace(old, new)
        yield Mutant(file, name, source, named=True)
