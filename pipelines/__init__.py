"""Dagster definitions, and the run that uses them."""
