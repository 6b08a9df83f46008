"""The sensitivity study's part of the report."""

from scalcg.benchmark.comparing.tables import Cell, as_markdown
from scalcg_reproduction.claims import ANTICIPATIVE, NOT_REPRODUCED, PARTLY, REPRODUCED
from scalcg_reproduction.sensitivity.effects import Effect, Study
from scalcg_reproduction.sensitivity.variants import NOISE, SUMMATION
from scalcg_reproduction.text import bullets, document, listing, paragraph, span

_HEADING = "## Sensitivity"
_IN_A_WORD = {REPRODUCED: "yes", PARTLY: "partly", NOT_REPRODUCED: "no"}


def section(study: Study | None, fingerprint: str | None = None) -> str:
    """`fingerprint` is that of the code behind the rest of the report."""
    if study is None:
        return document(
            _HEADING,
            paragraph(
                """No recorded study was found. A clone of scalcg has one in reproduction/results,
                and `python -m scalcg_reproduction.sensitivity` runs it."""
            ),
        )
    effects = list(study.effects.values())
    notes = []
    if fingerprint and study.fingerprints != {fingerprint}:
        notes.append("The study was recorded with other code or packages than the run above.")
    if study.missing:
        notes.append(f"Not run: {listing(study.missing)}.")
    return document(
        _HEADING,
        paragraph(
            f"""Each variant changes one thing, on a smaller grid: every function at the sizes n
            shown. It is compared with the unchanged experiment on the same grid, never with the
            published totals. {" ".join(notes)}"""
        ),
        bullets(f"`{e.variant.name}`: {e.variant.description}." for e in effects),
        "### What moves",
        paragraph(
            """Ratios are the variant's over the baseline's, as a range over the configurations
            that the variant affects. The counts are over those configurations' runs; a run has
            *changed* if its number of evaluations has."""
        ),
        as_markdown([_movement(effect) for effect in effects]) if effects else "",
        _noise_floor(study),
        _summation(study),
        "### Whether the verdicts survive",
        paragraph(
            """Whether each claim is reproduced, with the ratio on the first line of its table. CPU
            time is left out, because the variants are timed at different moments. A
            verdict in capitals differs from the baseline's on the same grid. One that changes with
            x0 is too near its threshold to rely on."""
        ),
        as_markdown([_verdicts(study, e) for e in (*study.baselines.values(), *effects)])
        if effects
        else "",
    )


def _label(effect: Effect) -> dict[str, Cell]:
    return {"variant": effect.variant.name, "n": ", ".join(map(str, effect.variant.sizes))}


def _movement(effect: Effect) -> dict[str, Cell]:
    means = dict(zip(effect.variant.changes, effect.geometric_means("evaluations"), strict=True))
    return _label(effect) | {
        "runs changed": f"{effect.changed} of {effect.runs}",
        "total iterations": span(effect.totals("iterations")),
        "total evaluations": span(effect.totals("evaluations")),
        "geometric mean of evaluations": span(list(means.values())),
        f"that of {ANTICIPATIVE}": means.get(ANTICIPATIVE),
        "gradient stops": "{} → {}".format(*effect.gradient_stops),
        "at a cap": "{} → {}".format(*effect.capped),
    }


def _noise_floor(study: Study) -> str:
    noise = [study.effects[variant.name] for variant in NOISE if variant.name in study.effects]
    if not noise:
        return ""
    totals = max(abs(r - 1) for effect in noise for r in effect.totals("evaluations"))
    means = max(abs(r - 1) for effect in noise for r in effect.geometric_means("evaluations"))
    return paragraph(
        f"""**The noise floor.** Moving x0 by a few ulps moves a total of evaluations by up to
        {totals:.1%}, and a geometric mean by up to {means:.1%}. A smaller effect on one
        configuration may be chance."""
    )


def _summation(study: Study) -> str:
    if (effect := study.effects.get(SUMMATION.name)) is None:
        return ""
    compiled, pairwise = (stops / effect.runs for stops in effect.gradient_stops)
    return paragraph(
        f"""**How f is summed.** The gradient test ends {compiled:.1%} of the runs with the compiled
        objectives and {pairwise:.1%} with NumPy's. The formulas are the same and only their
        rounding differs, and the paper does not say how its sums were taken."""
    )


def _verdicts(study: Study, effect: Effect) -> dict[str, Cell]:
    line, overturned = _label(effect), study.overturned(effect)
    for judgement in effect.judgements:
        word = _IN_A_WORD[judgement.verdict]
        word = word.upper() if judgement in overturned else word
        line[judgement.claim.label] = f"{judgement.evidence[0].mean.value:.2f} {word}"
    return line
