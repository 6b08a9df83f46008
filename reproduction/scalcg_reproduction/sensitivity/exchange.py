"""Why CONMIN costs more than SCALCG: the paper says its scaling, but they differ in four parts."""

from dataclasses import dataclass

from scalcg_reproduction import claims
from scalcg_reproduction.claims import CONMIN, SCALCG, TOTALS, TYPICAL
from scalcg_reproduction.outcomes import Values
from scalcg_reproduction.ratios import Estimate, geometric_mean, ratio_of_totals
from scalcg_reproduction.sensitivity.study import Study
from scalcg_reproduction.sensitivity.variants import EXCHANGES

STATISTICS = {TOTALS: ratio_of_totals, TYPICAL: geometric_mean}


@dataclass(frozen=True, eq=False)
class Exchange:
    """The evaluations of one method, with SCALCG's form of one part and with CONMIN's."""

    part: str
    method: str
    with_scalcgs: Values
    with_conmins: Values

    def ratio(self, statistic: str) -> Estimate:
        """Under 1 if SCALCG's part is the better."""
        return STATISTICS[statistic](self.with_scalcgs, self.with_conmins)


def exchanges(study: Study) -> list[Exchange]:
    found = []
    for part, pair in EXCHANGES.items():
        for effect in study.of(pair):
            [solver] = effect.variant.changes
            own, other = (
                runs.cost(solver, "evaluations") for runs in (effect.before, effect.after)
            )
            found.append(
                Exchange(part, "CONMIN", other, own)
                if solver == CONMIN
                else Exchange(part, "SCALCG", own, other)
            )
    return found


def whole_gap(study: Study) -> Exchange:
    costs = (study.baseline.cost(solver, "evaluations") for solver in (SCALCG, CONMIN))
    return Exchange("all four", "SCALCG over CONMIN", *costs)


def finding(part: list[Exchange], statistic: str) -> str:
    """Whether SCALCG's form of a part saves evaluations, in each method."""
    return claims.together(claims.finding(exchange.ratio(statistic)) for exchange in part)
