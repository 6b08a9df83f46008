"""`python -m paper_checks.coq`, which `nox -s prove` runs: check the theorems of Statements.v."""

import argparse
import sys

from paper_checks.coq.export import SHIPPED, NotExportable, export, is_current
from paper_checks.coq.faults import demonstrate
from paper_checks.coq.proving import FOLDER, NotProved, coq_version, prove

STALE = (
    "The theorems hold for today's formulas, but Shipped.v has others. "
    "Run `nox -s prove -- --export`, and commit it."
)


def report(axioms: dict[str, list[str]]) -> str:
    used = sorted({axiom for names in axioms.values() for axiom in names})
    width = max(map(len, axioms))
    lines = [
        f"  proved  {claim:{width}}  axioms: "
        + (" ".join(str(used.index(name) + 1) for name in sorted(names)) or "none")
        for claim, names in axioms.items()
    ]
    lines += ["", "The axioms are those of Coq's standard library, for classical real analysis:"]
    lines += [f"  {number}  {name}" for number, name in enumerate(used, 1)]
    return "\n".join([*lines, "", f"All {len(axioms)} claims are proved, and nothing is admitted."])


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="nox -s prove --", description="Check the theorems of Statements.v with Coq."
    )
    instead = parser.add_mutually_exclusive_group().add_argument
    instead("--export", action="store_true", help="rewrite Shipped.v from the solver's formulas")
    instead("--faults", action="store_true", help="show that wrong formulas fail the proofs")
    options = parser.parse_args(arguments)
    try:
        if options.export:
            SHIPPED.write_bytes(export().encode())
            print(f"Wrote {SHIPPED}")
            return 0
        version = coq_version()
        if options.faults:
            return 0 if demonstrate() else 1
        print(f"Checking {FOLDER / 'Statements.v'} with Coq {version}.\n", flush=True)
        print(report(prove(export())))
        if not is_current():
            raise NotProved(STALE)
    except (NotExportable, NotProved) as error:
        print(error, file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
