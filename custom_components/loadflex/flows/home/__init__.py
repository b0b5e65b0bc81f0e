"""The parts of the home's dialog."""
