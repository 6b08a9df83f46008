"""Check that every environment gives the bits that compiled code gives on this machine."""

import argparse
import sys
from functools import cache
from pathlib import Path
from time import perf_counter

from tests.portability import environments
from tests.portability.arm64 import emulated_arm64
from tests.portability.environments import CannotRunError, Environment, differences, other_versions

PYTHONS = [c.split()[-1] for c in environments.PROJECT["classifiers"] if "Python :: 3." in c]
ENVIRONMENTS = {
    "native": lambda folder: Environment(),
    "generic": lambda folder: environments.generic_cpu(),
    "threads": lambda folder: environments.several_threads(),
    "lowest": lambda folder: other_versions(folder, PYTHONS[0], "lowest-direct"),
    "newest": lambda folder: other_versions(folder, PYTHONS[-1], "highest"),
    "arm64": emulated_arm64,
}


@cache
def native(extent):
    return Environment().run("numba", extent)


def compare(name, folder):
    """Print how the environment fares under each back end. Returns whether it agrees."""
    environment, agrees = ENVIRONMENTS[name](folder / name), True
    for backend in ("numpy",) if name == "native" else ("numba", "numpy"):
        extent = "quick" if (name, backend) == ("arm64", "numpy") else "all"  # Emulation is slow.
        reference = native(extent)
        began = perf_counter()
        found = environment.run(backend, extent)
        wrong = differences(found, reference)
        libraries = "agree" if found["control"] == reference["control"] else "differ"
        print(
            f"{name}: {len(wrong) or 'none'} of {len(found['digests'])} digests differ"
            f" on {found['setting']}"
            f" (NumPy's own functions and sums {libraries}; {perf_counter() - began:.0f} s)",
            *wrong[:10],
            sep="\n    ",
            flush=True,
        )
        agrees &= not wrong
    return agrees


def main():
    parser = argparse.ArgumentParser("nox -s portability --", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(ENVIRONMENTS)} (default all)")
    parser.add_argument("--folder", type=Path, default=".nox/.cache", help="for what is installed")
    options = parser.parse_args()
    if unknown := set(options.names) - set(ENVIRONMENTS):
        parser.error(f"unknown {', '.join(unknown)}; choose from {', '.join(ENVIRONMENTS)}")

    print(f"The reference is {native('all')['setting']}", flush=True)
    faults = []
    for name in options.names or ENVIRONMENTS:
        try:
            if not compare(name, options.folder.resolve()):
                faults.append(f"{name} differs")
        except CannotRunError as error:
            print(f"{name}: NOT CHECKED, because {error}", flush=True)
            faults.append(f"{name} was not checked")
    if faults:
        sys.exit(f"Failed: {'; '.join(faults)}. Name some environments to run only those.")
    print("The same bits in every environment that was run.")


if __name__ == "__main__":
    main()
