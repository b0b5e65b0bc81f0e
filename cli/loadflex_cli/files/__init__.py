"""Reads files as people, spreadsheets and Home Assistant write them."""
