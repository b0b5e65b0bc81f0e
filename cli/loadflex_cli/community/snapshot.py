"""What a running manager leaves in its folder for `status` and `bids` to show."""

from dataclasses import dataclass
from datetime import datetime
import json
from math import isfinite
from typing import Final, Self

from mashumaro import DataClassDictMixin

from custom_components.loadflex.engine.community.messages import (
    Activation,
    Bid,
    FirmMatrix,
    Outcome,
    Target,
)
from loadflex_cli.community.manager.config import Config
from loadflex_cli.community.manager.status import MemberStatus, Status

from ..errors import CommandError
from . import disk
from .folder import Folder

_FILE: Final = "status.json"


@dataclass(frozen=True, kw_only=True)
class Snapshot(DataClassDictMixin):
    """A community at one instant. The fields are the keys of `status --json`."""

    time: datetime
    trouble: str | None
    """Why the manager has no connection to the broker."""
    prices_until: datetime | None
    import_limit_kw: float | None
    min_bid_kw: float
    members: tuple[MemberStatus, ...]
    start: datetime
    planned_kw: tuple[float, ...]
    measured_kw: tuple[float | None, ...]
    target: Target | None
    matrix: FirmMatrix
    bids: tuple[Bid, ...]
    activations: dict[str, Activation]
    outcomes: dict[str, Outcome]

    @classmethod
    def of(  # noqa: PLR0913
        cls,
        now: datetime,
        config: Config,
        status: Status,
        *,
        trouble: str | None,
        prices_until: datetime | None,
        target: Target | None,
        activations: dict[str, Activation],
    ) -> Self:
        """Return the manager's status, with what only the command knows."""
        limit = config.import_limit_kw
        return cls(
            time=now.replace(microsecond=0),
            trouble=trouble,
            prices_until=prices_until,
            import_limit_kw=limit if isfinite(limit) else None,
            min_bid_kw=config.min_bid_kw,
            members=status.members,
            start=status.start,
            planned_kw=status.planned_kw,
            measured_kw=status.measured_kw,
            target=target,
            matrix=status.matrix,
            bids=status.bids.hours,
            activations=activations,
            outcomes=dict(status.activations),
        )

    @classmethod
    def load(cls, folder: Folder) -> Self:
        """Return the last one that was saved."""
        try:
            return cls.from_dict(json.loads((folder.path / _FILE).read_bytes()))
        except (
            AttributeError,
            FileNotFoundError,
            LookupError,
            TypeError,
            ValueError,
        ) as error:
            raise CommandError(
                "there is no status yet; start the manager with loadflex community run"
            ) from error

    def save(self, folder: Folder) -> None:
        """Replace the last one."""
        disk.replace(folder.path / _FILE, json.dumps(self.to_dict()))
