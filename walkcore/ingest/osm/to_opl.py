"""A script: OpenStreetMap data on standard input becomes OPL on standard output.

osmium is given streams and never a path, as on Windows it cannot open one that has a letter outside
the system's code page. Importing walkcore here would only slow the start.
"""

import sys

import osmium

_OPL = "opl,add_metadata=version,locations_on_ways=true"  # the version tells what is deleted


def convert(form: str) -> None:
    pool, kinds = osmium.io.ThreadPool(2, 4), osmium.osm.NODE | osmium.osm.WAY | osmium.osm.RELATION
    with (
        osmium.io.Reader(osmium.io.File("-", form), kinds, pool) as reader,
        osmium.SimpleWriter(osmium.io.File("-", _OPL), 2**20, thread_pool=pool) as writer,
    ):
        osmium.apply(reader, writer)


if __name__ == "__main__":
    try:
        convert(sys.argv[1])
    except (RuntimeError, ValueError, IndexError, osmium.InvalidLocationError) as error:
        sys.exit(str(error))
