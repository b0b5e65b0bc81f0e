"""The values that all parts of the engine share, such as offers and schedules."""
