"""The exact solver behind block diagrams, networks and fault trees.

A structure is simplified (`circuit`) and split into independent modules (`modules`). Each module
becomes a decision diagram (`diagrams`, `frontier`). Together they make one `Program`, which
`evaluation` runs on numbers and `formulas` on symbols. `families` finds cuts and paths.
"""
