"""Readings and forecasts from Home Assistant."""
