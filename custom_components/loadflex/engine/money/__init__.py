"""Prices, tariffs, the bill, and what moving a load has saved."""
