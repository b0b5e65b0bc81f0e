"""Lets devices plan for themselves, in turn, against SmartCoDe cost profiles."""
