"""The link to a GOFLEX FlexOffer manager (FMAN)."""

from .link import FlexOfferManagerLink

LINK = FlexOfferManagerLink
