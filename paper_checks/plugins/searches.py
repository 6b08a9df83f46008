"""How long Hypothesis searches: the same 100 examples each time, or far more from a fresh seed.

`--thorough` also adds the tests marked `thorough`, in which cvc5 checks Z3's proofs.
"""

import secrets

import pytest
from hypothesis import HealthCheck, settings

EXAMPLES = 100
THOROUGH_FACTOR = 30


def pytest_addoption(parser):
    parser.addoption(
        "--thorough",
        action="store_true",
        help=f"search {THOROUGH_FACTOR} times longer, from a fresh seed or from --hypothesis-seed, "
        "and have cvc5 check the proofs",
    )


@pytest.hookimpl(tryfirst=True)  # Before Hypothesis's own plugin reads the seed.
def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: runs only under --thorough")
    option = config.option
    if hasattr(config, "workerinput"):
        option.hypothesis_seed = config.workerinput["hypothesis_seed"]
    elif option.thorough and option.hypothesis_seed is None:
        option.hypothesis_seed = str(secrets.randbits(32))
    settings.register_profile(
        "scalcg",
        max_examples=EXAMPLES * (THOROUGH_FACTOR if option.thorough else 1),
        derandomize=option.hypothesis_seed is None,
        database=None,
        # No outcome may depend on the speed of the machine.
        deadline=None,
        suppress_health_check=[HealthCheck.too_slow],
    )
    settings.load_profile("scalcg")


@pytest.hookimpl(wrapper=True)
def pytest_pycollect_makeitem(collector):
    """Leave those tests uncollected. A skipped one would make its statement incomplete."""
    made = yield
    if collector.config.option.thorough or not isinstance(made, list):
        return made
    return [item for item in made if not item.get_closest_marker("thorough")]


@pytest.hookimpl(optionalhook=True)
def pytest_configure_node(node):
    """Give every xdist worker the one seed that is printed."""
    node.workerinput["hypothesis_seed"] = node.config.option.hypothesis_seed


def pytest_report_header(config):
    if config.option.thorough:
        return f"To repeat: --thorough --hypothesis-seed={config.option.hypothesis_seed}"
    return None


def pytest_terminal_summary(terminalreporter, config):
    """Say it again at the end, since -q hides the header."""
    if line := pytest_report_header(config):
        terminalreporter.write_line(line)
