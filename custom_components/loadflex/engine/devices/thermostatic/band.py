"""The temperatures that a device may be steered between."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Band:
    """A temperature range. Full means warm for heating and cold for cooling."""

    low: float
    usual: float
    """What it would hold without LoadFlex."""
    high: float
    cools: bool

    @property
    def empty(self) -> float:
        """The end that it drifts to without power."""
        return self.high if self.cools else self.low

    @property
    def full(self) -> float:
        """The end that power drives it to."""
        return self.low if self.cools else self.high

    def beyond(self, temperature: float, mark: float) -> float:
        """Return by how many degrees a temperature is fuller than a mark."""
        return mark - temperature if self.cools else temperature - mark

    def clip(self, temperature: float) -> float:
        """Return the nearest temperature inside."""
        return min(max(temperature, self.low), self.high)
