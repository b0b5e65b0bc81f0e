"""The demo: a real Home Assistant process with LoadFlex and a simulated home."""
