-- From schema 1 to 2. A step only adds, so that a file which cannot be written is read as it is.
-- The model's optional columns are not listed: a build adds those that its tables lack.

-- Null for a region that release 1 built.
ALTER TABLE regions ADD COLUMN revision INTEGER;   -- of the build's code
ALTER TABLE regions ADD COLUMN catalogue VARCHAR;  -- digest of the categories
ALTER TABLE regions ADD COLUMN source VARCHAR;     -- JSON: what to rebuild it from

CREATE TABLE entrances (
    instance VARCHAR, position INTEGER, amenity VARCHAR, lon DOUBLE, lat DOUBLE,
    edge BIGINT, along_m DOUBLE, connector_m DOUBLE
);

CREATE TABLE scenery (
    region VARCHAR,
    scenery VARCHAR,               -- digest of the shapes, as in an instance's facts
    kind VARCHAR, id VARCHAR, name VARCHAR, use VARCHAR, dimension TINYINT,
    -- In millionths of a degree: the shape's box, and its rings.
    west INTEGER, east INTEGER, south INTEGER, north INTEGER, lon INTEGER[][], lat INTEGER[][]
);
