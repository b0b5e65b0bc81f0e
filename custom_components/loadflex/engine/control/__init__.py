"""Who changed a wrapped entity, what it is owed, and whether a command works."""
