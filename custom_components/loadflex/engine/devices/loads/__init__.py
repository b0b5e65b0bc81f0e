"""Pumps, curtailable loads and generators: devices that only have a level."""
