"""Replays a simulated home over past prices, with the real engine in closed loop."""
