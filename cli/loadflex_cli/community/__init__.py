"""Runs a community's manager beside an MQTT broker."""
