-- From schema 2 to 3: a region's earlier versions. Their rows stay in the other tables, by digest.

CREATE TABLE history AS
SELECT
    0 AS version,                  -- counts up within a region
    '' AS change,                  -- JSON: what replaced this version
    *
FROM regions LIMIT 0;

CREATE TABLE past_instances AS SELECT 0 AS version, * FROM instances LIMIT 0;
