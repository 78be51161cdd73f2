-- The tables of release 1. A new cache runs this, and then each later step.

CREATE TABLE schema_version (version INTEGER NOT NULL);

CREATE TABLE regions (
    region VARCHAR NOT NULL,
    fingerprint VARCHAR NOT NULL,  -- of the source files
    built_at TIMESTAMP NOT NULL    -- UTC
);

CREATE TABLE instances (
    instance VARCHAR NOT NULL,     -- digest of the whole content
    region VARCHAR NOT NULL,
    area VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    rules VARCHAR NOT NULL,
    homes INTEGER NOT NULL,
    sites INTEGER NOT NULL,        -- sites and baseline are those of the default scenario
    baseline DOUBLE,
    few_lots BOOLEAN NOT NULL,     -- street corners are its sites by default
    facts VARCHAR NOT NULL,        -- JSON
    groups VARCHAR[] NOT NULL      -- names the entries of homes.group_people
);

CREATE TABLE homes (
    instance VARCHAR, position INTEGER, id VARCHAR, label VARCHAR, lon DOUBLE, lat DOUBLE,
    edge BIGINT, along_m DOUBLE, connector_m DOUBLE,
    weight DOUBLE, people DOUBLE, addresses VARCHAR, group_people DOUBLE[],
    -- The walks from this home, nearest first, by position in sites and in amenities.
    site INTEGER[], site_m FLOAT[], amenity INTEGER[], amenity_m FLOAT[]
);

CREATE TABLE sites (
    instance VARCHAR, position INTEGER, id VARCHAR, label VARCHAR, lon DOUBLE, lat DOUBLE,
    edge BIGINT, along_m DOUBLE, connector_m DOUBLE,
    corner BOOLEAN, capacity BIGINT, area_m2 DOUBLE, cost DOUBLE, access VARCHAR, left_out VARCHAR
);

CREATE TABLE amenities (
    instance VARCHAR, position INTEGER, id VARCHAR, label VARCHAR, lon DOUBLE, lat DOUBLE,
    edge BIGINT, along_m DOUBLE, connector_m DOUBLE,
    category VARCHAR
);

CREATE TABLE streets (
    instance VARCHAR, position INTEGER,
    tail BIGINT, head BIGINT, length_m DOUBLE, name VARCHAR, lon DOUBLE[], lat DOUBLE[]
);

CREATE TABLE boundaries (instance VARCHAR, position INTEGER, lon DOUBLE[], lat DOUBLE[]);

CREATE TABLE standings (
    instance VARCHAR NOT NULL,
    question VARCHAR NOT NULL,     -- Scenario.key and the method
    standing VARCHAR NOT NULL      -- JSON: the area's line of the overview
);

CREATE TABLE results (
    instance VARCHAR NOT NULL,
    scenario VARCHAR NOT NULL,     -- Scenario.key
    method VARCHAR NOT NULL,       -- the method with its revision and options
    result VARCHAR NOT NULL        -- JSON
);

-- Saved scenarios name their area, not its digest, so they outlast a rebuild.
CREATE TABLE scenarios (
    name VARCHAR NOT NULL,
    saved_at TIMESTAMP NOT NULL,   -- UTC
    document VARCHAR NOT NULL      -- JSON, as in a scenario file
);
