"""One column of a table, which knows where each of its cells stood in the file."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
import re
from typing import Final

from ..errors import CommandError

_SAMPLE_SIZE: Final = 200
_QUOTED_LENGTH: Final = 60


@dataclass(frozen=True, slots=True)
class Column:
    """A column's name, or its number from 1 if it has none, and its trimmed cells."""

    name: str
    cells: Sequence[str]
    lines: Sequence[int]

    @property
    def words(self) -> list[str]:
        """The name's words in lower case: `activePower (kW)` has three."""
        spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.name)
        words = " ".join(re.findall(r"[^\W_]+", spaced.casefold()))
        # Tools that tidy names split `kW` into two words.
        return re.sub(r"\b(k|kilo|m|milli) (?=w(?:h|atts?)?\b)", r"\1", words).split()

    @property
    def sample(self) -> list[str]:
        """Some of the filled cells, from the whole length of the column."""
        filled = list(filter(None, self.cells))
        return filled[:: len(filled) // _SAMPLE_SIZE + 1]

    def mostly(self, test: Callable[[str], bool]) -> bool:
        """Return whether at least half of the filled cells pass a test."""
        sample = self.sample
        return 2 * sum(map(test, sample)) >= len(sample) > 0

    def take(self, rows: Sequence[int]) -> Column:
        """Return the column with only some of its rows."""
        return Column(
            self.name,
            [self.cells[row] for row in rows],
            [self.lines[row] for row in rows],
        )

    def joined(self, other: Column) -> Column:
        """Return two columns as one, such as a date and a time of day."""
        pairs = zip(self.cells, other.cells, strict=True)
        cells = [f"{own} {more}".strip() for own, more in pairs]
        return Column(f"{self.name} {other.name}", cells, self.lines)

    def remark(self, row: int, problem: str) -> str:
        """Return a message that names a cell's line and value."""
        return f"line {self.lines[row]}: {quoted(self.cells[row])} {problem}"

    def error(self, cell: str, problem: str) -> CommandError:
        """Return an error about the first cell that has a value."""
        return CommandError(self.remark(self.cells.index(cell), problem))


def quoted(text: str) -> str:
    """Return a file's text as it may stand in a one-line message."""
    return repr(text if len(text) <= _QUOTED_LENGTH else f"{text[:_QUOTED_LENGTH]}...")


def listed(names: Sequence[str], most: int = 10) -> str:
    """Return a list of choices for a message."""
    rest = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + rest
