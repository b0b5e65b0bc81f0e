"""Decides which readings to believe."""
