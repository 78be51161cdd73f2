"""Small made-up inputs, near 10 degrees east and 50 degrees north."""

import pandas as pd
from geopandas import GeoDataFrame
from shapely import LineString, Point, box

from walkcore.sources.table import numbered_table

STREET = LineString([(10.0, 50.0), (10.0123456789012, 50.0)])
HERE, THERE = Point(10.001, 50.001), Point(10.002, 50.002)
BLOCK = box(10.0, 50.0, 10.01, 50.01)


def frame(shapes, crs="EPSG:4326", **columns):
    return GeoDataFrame(columns, geometry=list(shapes), crs=crs)


def table(shapes, crs="EPSG:4326", **columns):
    values = pd.DataFrame(columns, index=range(len(shapes)))
    return numbered_table("layer.gpkg", values, shapes, crs)


def saved_as(layer, path):
    """In the format that the path's ending names."""
    if path.suffix in (".csv", ".xlsx"):
        cells = layer.drop(columns="geometry").assign(X=layer.geometry.x, Y=layer.geometry.y)
        (cells.to_csv if path.suffix == ".csv" else cells.to_excel)(path, index=False)
    elif path.suffix == ".parquet":
        layer.to_parquet(path)
    elif path.suffix == ".zip":
        layer.to_file(packed := path.with_suffix(".shp.zip"), driver="ESRI Shapefile")
        packed.replace(path)
    else:
        layer.to_file(path)
    return path
