"""Steps 1 to 12 of the paper's algorithm: the one loop of every method and preset.

Python runs this source, and `scalcg.compiler` compiles the same source, with the same results.
"""

from scalcg.inputs.objective import Objective
from scalcg.solver.advancing import Searching
from scalcg.solver.inferring import Inferring
from scalcg.solver.line import Line
from scalcg.solver.presets import Preset
from scalcg.solver.settings import Settings
from scalcg.solver.steering import Steering
from scalcg.solver.stopping import small_change
from scalcg.solver.tally import Tally, Watch
from scalcg.solver.vectors import Vectors
from scalcg.status import Status


class Run:
    """One run of the algorithm. It can pause between any two iterations."""

    preset: Preset
    ftol: float
    line: Line
    steering: Steering
    advancing: Searching
    tally: Tally

    def iterate(self, until: float) -> Status:
        """Go on until a stopping test holds, or return MAX_ITERATIONS at iteration `until`.

        A spent budget or a callback may raise `Stop` instead.
        """
        preset, steering, advancing, tally = self.preset, self.steering, self.advancing, self.tally

        if self.line.evaluations == 0:
            # Step 1: compute f and g at x0, and set d = -g and alpha = 1 / |g|.
            x0 = advancing.evaluate_iterate()
            tally.start(x0)
            if not x0.is_finite():
                return Status.NOT_FINITE
            if advancing.has_converged():
                return Status.CONVERGED
            advancing.begin(preset.opening)

        while tally.iterations() < until:
            if preset.gives_up(advancing, tally):
                return Status.STALLED

            # Steps 2, 6 and 11: find alpha by the Wolfe conditions (21) and (22), and move there.
            tally.searches += 1
            found, status = advancing.find_step()
            if found.alpha == 0:  # The paper does not say what to do if there is none.
                if not (advancing.corrects_iterate() or preset.recovers(advancing, status)):
                    return status
                if advancing.has_converged():
                    return Status.CONVERGED
                continue
            step = advancing.take_step(found, tally)

            # Steps 3, 8 and 12: stop if either test of (38) holds.
            if advancing.has_converged():
                return Status.CONVERGED
            if self.ftol > 0 and small_change(step.alpha, step.gd_old, step.f, self.ftol):
                return Status.SMALL_CHANGE

            # Step 9: test for a restart, by (24) or (25). The first turn is always one.
            #   If so, Step 4 computes theta, by (5) or (36), Step 5 takes the direction (18),
            #     and Step 7 stores theta, s and y.
            #   If not, Step 10 takes the standard direction (31), which is built on them.
            if steering.turn(step):
                # Steps 6 and 11 begin with a guess of alpha.
                restarted = steering.has_restarted()
                advancing.alpha = preset.first_trial(step, steering.gd, steering.dd, restarted)
            else:  # The paper's assumptions have failed, and the direction is of no use.
                preset.redirect(advancing)
        return Status.MAX_ITERATIONS

    def __init__(
        self, objective: Objective, vectors: Vectors, settings: Settings, watch: Watch | None
    ) -> None:
        preset = settings.preset
        self.preset, self.ftol = preset, settings.ftol
        self.line = Line(objective, vectors)
        self.steering = preset.steering(
            vectors, settings.method, settings.scaling, settings.restart
        )
        search = preset.search(settings.sigma1, settings.sigma2)
        self.advancing = (Inferring if settings.infer else Searching)(
            self.line, self.steering, search, settings.gtol, settings.max_step
        )
        self.tally = Tally(vectors.n, preset.counting, watch)
