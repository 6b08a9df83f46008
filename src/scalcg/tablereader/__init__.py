"""Read the tables of costs that people publish. This is frozen: it gets fixes, and no new layout.

A file becomes a `Sheet` of text cells (`delimited`, `workbooks`, `perprof`). `layouts` finds which
cells hold what, with `headers`, `reshaping` and `fields`. `entries` turns any layout into one
`Entry` a run, with `records`, `outcomes` and `marks`. `gathering` joins the files.
"""

from scalcg.tablereader.gathering import read_costs
from scalcg.tablereader.sheet import ROLES, Choices, Runs

__all__ = ["ROLES", "Choices", "Runs", "read_costs"]
