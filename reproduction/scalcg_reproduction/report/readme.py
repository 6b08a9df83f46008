"""The parts of the README that come from the rows: the answer, and the solver beside its peers."""

from scalcg.benchmark.comparing.tables import Cell
from scalcg_reproduction.experiment import SCALCG
from scalcg_reproduction.pairs import Pair
from scalcg_reproduction.replication.record import CG_DESCENT, DEFAULT, LBFGSB, Replication
from scalcg_reproduction.report import answer, drawing
from scalcg_reproduction.report.material import Material
from scalcg_reproduction.text import document, markdown_table, paragraph

MARKERS = {
    part: (f"<!-- {part}: written by scalcg-reproduce --record -->", f"<!-- end of {part} -->")
    for part in ("claims", "peers")
}


def updated(text: str, material: Material) -> str:
    """The README's text, with the parts between its markers made anew."""
    parts = {
        "claims": answer.markdown(material, f"reproduction/results/{drawing.HANGS}"),
        "peers": _peers(material.replication) if material.replication else "",
    }
    for part, (start, end) in MARKERS.items():
        before, _, rest = text.partition(start)
        _, found, after = rest.partition(end)
        if not found:
            raise ValueError(f"the README must have the lines {start} and {end}, in that order")
        lines = (" ".join(line.split()) for line in document(start, parts[part], end).splitlines())
        text = before + "\n".join(lines) + after
    return text


def _peers(replication: Replication) -> str:
    outcomes, new = replication.outcomes, replication.new
    solved = {solver: int(outcomes.solved(solver).sum()) for solver in outcomes.solvers}

    def line(name: str, scalcg: Cell, default: Cell) -> dict[str, Cell]:
        heading = f"On {outcomes.problems} large CUTEst problems"
        return {heading: name, "The paper's SCALCG": scalcg, "Our default": default}

    sets = {"Evaluations relative to L-BFGS-B's, on a typical problem": outcomes}
    sets |= {f"The same, among the {new.problems} that are new to us": new} if new else {}
    lines = [line("Problems solved", solved[SCALCG], solved[DEFAULT])]
    for name, each in sets.items():
        ratios = (Pair(ours, LBFGSB).typical(each).value for ours in (SCALCG, DEFAULT))
        lines.append(line(name, *(f"{ratio:.2f}" for ratio in ratios)))
    text = f"""Of two standard solvers, L-BFGS-B solves {solved[LBFGSB]} of these problems, and
        CG_DESCENT {solved[CG_DESCENT]}. Each ratio leaves out the problems that either solver
        fails."""
    if new:
        pair = Pair(DEFAULT, LBFGSB)
        text += f""" "New to us" also leaves out our own test functions, on which the default was
            tuned. So the default's last figure rests on only {pair.both_solve(new).sum()}
            problems."""
        text += " That lead could be chance." * (pair.typical(new).high >= 1)
    return document(markdown_table(lines), paragraph(text))
