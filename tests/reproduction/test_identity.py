from scalcg_reproduction import identity
from tests.reproduction import synthetic


def rows(changed=lambda *key: False, **grid):
    return synthetic.rows(lambda *key: {"digest": "b" if changed(*key) else "a"}, **grid)


def test_time_is_no_difference():
    slower = synthetic.rows(lambda *key: {"digest": "a", "seconds": 9.0})
    words = "144 of 144 runs are identical to the record, bit for bit."
    assert str(identity.compare(slower, rows())) == words


def test_the_runs_that_differ_are_named():
    agreement = identity.compare(rows(lambda s, f, n: (s, f) == ("sfr", "f3")), rows())
    assert str(agreement).splitlines() == [
        "142 of 144 runs are identical to the record, bit for bit. These differ:",
        "  sfr on f3, n = 10 and 20",
    ]


def test_a_long_list_is_cut_and_counted():
    lines = str(identity.compare(rows(lambda *key: True), rows())).splitlines()
    assert (len(lines), lines[-1]) == (22, "  and 104 more")


def test_a_run_that_raised_differs():
    raised = synthetic.rows(lambda *key: synthetic.RAISED)
    assert len(identity.compare(raised, rows()).changes) == 144


def test_runs_without_a_recorded_digest_are_neither_identical_nor_different():
    agreement = identity.compare(rows(sizes=(10, 30)), rows())
    assert (agreement.identical, agreement.changes) == (72, [])
    assert str(agreement).endswith("It lacks the other 72.")
    format_1 = synthetic.rows(lambda *key: {"digest": ""})
    assert str(identity.compare(format_1, format_1)) == "The record has none of these runs."
