"""What the home could shed or add, calling on that, and what it earns."""
