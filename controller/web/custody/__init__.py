"""Receipts, issues, inventories, balances and checks."""
