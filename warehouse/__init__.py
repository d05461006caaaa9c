"""Table definitions, SQL views and the DuckDB catalogue."""
