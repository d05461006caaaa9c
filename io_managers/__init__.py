"""Bytes in and out: readers, the Parquet store and its IO manager."""
