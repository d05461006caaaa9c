"""The economics: arrays in, arrays out.

Scenario arrays lead with two axes, alternative and year; year 0 is the base year. The shapes in docstrings
leave those out, and write n for commodities, m for sectors and k for purchasers. "The book" is Bjerkholt and
Longva (1980).
"""
