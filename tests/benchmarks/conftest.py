"""One thread for every benchmark, and closing tables of what pytest-benchmark's own cannot show."""

import pytest
from threadpoolctl import threadpool_limits

FIGURES = pytest.StashKey[dict]()


@pytest.fixture(autouse=True)
def one_thread():
    with threadpool_limits(1):
        yield


@pytest.fixture
def report(request, benchmark):
    """`report(title, row, column, value)` fills a cell of a closing table."""
    tables = request.config.stash.setdefault(FIGURES, {})

    def fill(title, row, column, value):
        tables.setdefault(title, {}).setdefault(row, {})[column] = value
        benchmark.extra_info[f"{title}: {column}"] = value

    return fill


def pytest_terminal_summary(terminalreporter, config):
    for title, rows in config.stash.get(FIGURES, {}).items():
        columns = list(dict.fromkeys(column for cells in rows.values() for column in cells))
        terminalreporter.section(title)
        lines = [["", *columns], ["---"] * (1 + len(columns))]
        lines += [[row, *(_shown(cells.get(c)) for c in columns)] for row, cells in rows.items()]
        for line in lines:
            terminalreporter.write_line(f"| {' | '.join(line)} |")


def _shown(value):
    return "" if value is None else f"{float(f'{value:.3g}'):,g}"
