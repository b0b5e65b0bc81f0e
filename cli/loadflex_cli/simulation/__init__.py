"""Simulated devices and prices, for the demo and for tests.

Nothing here imports Home Assistant or reads a clock: time passes when it is told to.
"""
