"""The walking network: the only code that snaps a point to a street or measures a walk.

`tables`, `graph`, `routing`, `routes` and `edits` work on plain arrays, in degrees. `segments`,
`topology`, `barriers` and `snapping` work in projected metres and need Shapely, which is slow to
load, so the first five do not import them up front.
"""
