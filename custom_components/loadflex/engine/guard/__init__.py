"""Follows the meter between plans, for power limits and spare sun."""
