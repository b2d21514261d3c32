"""Receipts, issues, inventories and checks, sealed so that a metrologist can retrace each of them."""

from controller.custody.bookkeeping import Custody

__all__ = ["Custody"]
