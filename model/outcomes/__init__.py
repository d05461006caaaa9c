"""The post-calculations: current prices, tax revenue, the national and institutional accounts, emissions, and gains.

Book 5.7 and 6.3.
Read national_accounts.py first.
"""
