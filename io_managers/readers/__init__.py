"""Readers of accounts. Each recognises its format by content, and ends in the same tables."""
