"""The dialog for a generator."""

from typing import override

from ..runners.generator import GeneratorRunner
from .load import LoadFlow


class GeneratorFlow(LoadFlow):
    """Adds a generator, which stays off until its fuel cost is set."""

    produces = True

    @property
    @override
    def default_kw(self) -> float:
        return GeneratorRunner.default_kw
