"""Read the tables of costs that people publish.

A file becomes a `Sheet` of text cells (`delimited`, `workbooks`, `perprof`). `headers` and
`layouts` find which cells hold what, and `entries` turns any layout into one `Entry` a run. A new
kind of file needs only a `Sheet`, a new layout only a `Layout`, and a new name a word in `words`.
"""
