"""Finding, adding and rebuilding regions.

The modules that a solve needs import the readers and the build where they are used: geopandas
takes about a second to load, which an answer from the cache need not pay.
"""
