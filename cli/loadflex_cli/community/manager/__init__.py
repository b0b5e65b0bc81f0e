"""A community's manager, which plans and settles. It does no I/O and reads no clock."""
