"""The sensitivity study's part of the report: the exchange of parts, and the other readings."""

from collections.abc import Sequence
from math import prod

import numpy as np

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction import comparison
from scalcg_reproduction.claims import HOLDS, SOLVED, TOTALS, TYPICAL, Judgement, finding
from scalcg_reproduction.outcomes import CAPPED
from scalcg_reproduction.ratios import geometric_mean, log_ratios
from scalcg_reproduction.sensitivity import exchange, variants
from scalcg_reproduction.sensitivity.exchange import Exchange
from scalcg_reproduction.sensitivity.study import Effect, Study
from scalcg_reproduction.sensitivity.variants import EXCHANGES, STALLING_CAP
from scalcg_reproduction.text import bullets, document, listing, paragraph, span


def section(study: Study) -> str:
    return document(_exchanges(study), _readings(study))


def _exchanges(study: Study) -> str:
    if not (found := exchange.exchanges(study)):
        return ""
    table = [
        {"Part": each.part, "Exchanged in": each.method}
        | {"Total": str(each.ratio(TOTALS)), "Typical": str(each.ratio(TYPICAL))}
        for each in (*found, exchange.whole_gap(study))
    ]
    return document(
        "## Why SCALCG and CONMIN differ",
        paragraph(
            """The paper suggests that SCALCG's scaling explains its lead, the more so as n grows.
            As we read them, the two differ in four parts and in nothing else. We exchanged one at
            a time, in each method. A ratio is the evaluations with SCALCG's part over those with
            CONMIN's, so a part that carries the lead is under 1. One stalled run can move a total
            by a tenth, so the typical ratio is the firmer."""
        ),
        as_markdown(table),
        paragraph(f"{_carriers(found)} {_growth(found)}"),
    )


def _carriers(found: Sequence[Exchange]) -> str:
    parts = {f"the {name}": [e for e in found if e.part == name] for name in EXCHANGES}
    parts = {name: part for name, part in parts.items() if part}
    gains = {name: [e.method for e in part if _is_a_gain(e)] for name, part in parts.items()}
    sentences = [
        f"SCALCG's form of {name} gives a clear gain in {listing(methods)}."
        for name, methods in gains.items()
        if methods
    ]
    if gainful := [name for name in parts if gains[name]]:
        most = min(gainful, key=lambda name: prod(e.ratio(TYPICAL).value for e in parts[name]))
        sentences.insert(0, f"**On a typical problem {most} carries most of the lead.**")
    if rest := [name for name in parts if not gains[name]]:
        sentences.append(f"No clear gain on a typical problem comes from {listing(rest, 'or')}.")
    return " ".join(sentences)


def _is_a_gain(exchanged: Exchange) -> bool:
    return finding(exchanged.ratio(TYPICAL)) == HOLDS


def _growth(found: Sequence[Exchange]) -> str:
    scaling = [each for each in found if each.part == "scaling"]
    if not scaling or (half := scaling[0].with_scalcgs.shape[1] // 2) == 0:
        return ""
    small, large = (
        span([geometric_mean(e.with_scalcgs[:, ns], e.with_conmins[:, ns]).value for e in scaling])
        for ns in (slice(half), slice(half, None))
    )
    return f"""The scaling's typical ratio is {small} at the smaller half of the sizes, and {large}
        at the larger."""


def _readings(study: Study) -> str:
    exchanged = {variant.name for pair in EXCHANGES.values() for variant in pair}
    apart = {v.name for v in variants.REPEATS} | (exchanged - {v.name for v in variants.READINGS})
    effects = [study.effects[n] for n in variants.KNOWN if n in study.effects and n not in apart]
    table = [_movement(effect.variant.name, [effect]) for effect in effects]
    if study.repeats:
        table.insert(0, _movement(f"rounding, {len(study.repeats)} repeats", study.repeats))
    if not table:
        return ""
    return document(
        "## Other readings",
        paragraph(
            f"""Each variant changes one thing, and reruns the configurations that it can affect.
            Ratios are the variant's over ours at the same sizes, as a range over those
            configurations. Under some readings many runs stall, so they are capped at
            {STALLING_CAP:,} iterations and compared with `cap-{STALLING_CAP}`; the cap understates
            their cost. {f"Not run: {listing(study.missing)}." if study.missing else ""}"""
        ),
        as_markdown(table),
        "A verdict is listed under a variant if it is new, and no repeat gives it.",
        bullets(_account(study, effect) for effect in effects),
    )


def _movement(name: str, effects: Sequence[Effect]) -> dict[str, Cell]:
    reruns = [(e.before, e.after, solver) for e in effects for solver in e.variant.changes]

    def totals(measure: str) -> str:
        total = comparison.total
        return span([total(s, measure, new) / total(s, measure, old) for old, new, s in reruns])

    logs = [
        log_ratios(new.cost(s, "evaluations"), old.cost(s, "evaluations")).mean()
        for old, new, s in reruns
    ]
    solved = np.mean([[old.solved(s), new.solved(s)] for old, new, s in reruns], axis=(0, 2, 3))
    capped = [[old.ended(s, *CAPPED), new.ended(s, *CAPPED)] for old, new, s in reruns]
    return {
        "Variant": name,
        "Total iterations": totals("iterations"),
        "Total evaluations": totals("evaluations"),
        "Typical evaluations": span(np.exp(logs).tolist()),
        "Solved": "{:.0%} → {:.0%}".format(*solved),
        "At a cap": "{:.1%} → {:.1%}".format(*np.mean(capped, axis=(0, 2, 3))),
    }


def _account(study: Study, effect: Effect) -> str:
    variant, sizes = effect.variant, effect.after.sizes
    if sizes != study.baseline.sizes:  # Too few problems to set beside the table's verdicts.
        return f"`{variant.name}` (n = {listing(sizes)}; not judged): {variant.description}."
    upsets = " ".join(map(_upset, study.upsets(effect))) or "No verdict changes."
    return f"`{variant.name}`{' (capped)' if variant.base else ''}: {variant.description}. {upsets}"


def _upset(judgement: Judgement) -> str:
    values = [
        span([ratio.value for ratio in ratios])
        for statistic, ratios in judgement.ratios.items()
        if statistic != SOLVED
    ]
    figures = f" ({'; '.join(values)})" if values else ""
    return f"*{judgement.claim.statement}:* {judgement.verdict}{figures}."
