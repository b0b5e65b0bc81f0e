"""What goes wrong in reading prices."""


class UnreadablePrices(Exception):  # noqa: N818
    """Prices cannot be read, for a reason that has a translated message."""

    def __init__(self, translation_key: str, **placeholders: str) -> None:
        super().__init__(translation_key, placeholders)
        self.translation_key = translation_key
        self.placeholders = placeholders
