"""The DuckDB cache."""
