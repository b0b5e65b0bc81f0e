"""Translations of the one offer and schedule, at the edge."""
