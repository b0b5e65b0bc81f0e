"""The fault simulation, which docs/reliability.md describes."""
