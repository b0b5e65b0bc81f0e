"""Washing machines, dishwashers and dryers."""
