"""The markers `statement` and `control`."""


def pytest_configure(config):
    config.addinivalue_line("markers", "statement(*ids): checks these rows of docs/statements.md")
    config.addinivalue_line("markers", "control: shows that a broken formula or hypothesis fails")
