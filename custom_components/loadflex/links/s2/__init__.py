"""The link to an S2 energy manager, to which each shared device is a resource."""

from .link import S2Link

LINK = S2Link
