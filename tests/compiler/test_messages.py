"""A change that the compiler cannot follow gets a short error that says what to do."""

import pytest

from tests.compiler.copies import Copy

REPORT = """
import traceback

def report():
    try:
        scalcg.minimize(lambda x: (x @ x, 2 * x), [1.0], jac=True, backend="numba")
    except TypeError:
        return traceback.format_exc().splitlines()
"""
STEP_1 = "            # Step 1:"


def report(tmp_path, file, cls, field, statement):
    """The traceback, if the class gains this line and the loop this statement."""
    copy = Copy(tmp_path.resolve())
    copy.edit("solver/loop.py", STEP_1, f"            {statement}\n{STEP_1}")
    source = (copy.folder / "scalcg" / file).read_text("utf-8")
    method = source[source.index("    def ", source.index(f"class {cls}:")) :].partition("\n")[0]
    copy.edit(file, method, f"    {field}\n\n{method}")
    _, lines, _ = copy.run(REPORT, "report()")
    assert len(lines) < 60  # Numba alone gives over 300.
    return lines[-1]


@pytest.mark.parametrize(
    ("file", "cls", "statement"),
    [
        ("state.py", "State", "state.alpha = state.novelty"),
        ("workspace.py", "Workspace", "work.novelty = 1.0"),
    ],
    ids=["read", "written"],
)
def test_a_field_with_no_annotation_is_named_with_its_class_and_file(
    tmp_path, file, cls, statement
):
    message = report(tmp_path, f"solver/{file}", cls, "novelty = 0.0", statement)
    assert f"{cls}.novelty" in message
    assert "Annotate" in message
    assert file in message


def test_so_is_one_whose_annotation_cannot_be_compiled(tmp_path):
    message = report(tmp_path, "solver/state.py", "State", "novelty: str = ''", "pass")
    assert "State.novelty" in message
    assert "Use float, int, bool" in message
