"""Maps as plain values.

A `Basemap` holds the sheets of shapes that are fixed for an area, and `cartography` says how they
look. A scene adds what one plan changes. `static/map.js` draws scenes in a browser, and
`walkcore.features.map.picture` draws the same sheets as pictures.
"""
