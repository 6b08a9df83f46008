"""Read the tables of costs that people publish.

A file becomes a `Sheet` of text cells (`delimited`, `workbooks`, `perprof`). `layouts` finds which
cells hold what, with `headers`, `reshaping` and `fields`. `entries` turns any layout into one
`Entry` a run, with `records`, `outcomes` and `marks`. So a new kind of file needs only a `Sheet`, a
new layout only a `Layout`, and a new name only a word in `words`.
"""
