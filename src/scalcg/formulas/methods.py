"""The paper's five methods, each assembled from rules as a user's own would be."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType

from scalcg.formulas import directions
from scalcg.formulas.scaling import Scaling, oren_spedicato
from scalcg.formulas.step import Rule


@dataclass(frozen=True, slots=True)
class Method:
    """A conjugate gradient method. A bare rule given as `method=` means `Method(rule)`.

    Attributes:
        direction: The rule for a standard step.
        restart_direction: The rule for a step at which the restart criterion holds.
        keeps_pair: Whether a restart stores its s, y and theta for the standard steps that
            follow. `direction` then receives that theta, and may use s_r and y_r.
        scaling: The method's own theta, which overrides the `scaling` option.
        periodic: Whether the method also restarts after n steps without a restart.
    """

    direction: Rule
    _: KW_ONLY
    restart_direction: Rule = directions.steepest_descent
    keeps_pair: bool = False
    scaling: Scaling | None = None
    periodic: bool = False

    def __post_init__(self) -> None:
        for name in ("direction", "restart_direction", "scaling"):
            part = getattr(self, name)
            if not (callable(part) or (name == "scaling" and part is None)):
                raise TypeError(
                    f"the {name} of a Method must be a function, not {part!r}. To use or vary a "
                    'built-in method, start from scalcg.METHODS["scalcg"]'
                )


SCALCG = Method(
    directions.double_update, restart_direction=directions.memoryless_bfgs, keeps_pair=True
)
SCG = Method(directions.birgin_martinez, restart_direction=directions.scaled_gradient)
SPRP = Method(directions.polak_ribiere, restart_direction=directions.scaled_gradient)
SFR = Method(directions.fletcher_reeves, restart_direction=directions.scaled_gradient)
CONMIN = Method(
    directions.double_update,
    restart_direction=directions.memoryless_bfgs,
    keeps_pair=True,
    scaling=oren_spedicato,
    periodic=True,
)

METHODS: Mapping[str, Method] = MappingProxyType(
    {"scalcg": SCALCG, "scg": SCG, "sprp": SPRP, "sfr": SFR, "conmin": CONMIN}
)
