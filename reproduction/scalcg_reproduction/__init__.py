"""The paper's experiment: its published results, our run, the report, the study and the gate.

The interface is the commands and the files that they write. The modules may change.
"""

__all__: list[str] = []
