"""FlexOffers in their two dialects: GOFLEX's, and the 2023 specification's."""

from .answers import Answer, Verdict, read_message
from .offers import ForeignOffer, read_offer
from .values import Dialect
from .write import expressible, write_offer, write_replies, write_reply

__all__ = [
    "Answer",
    "Dialect",
    "ForeignOffer",
    "Verdict",
    "expressible",
    "read_message",
    "read_offer",
    "write_offer",
    "write_replies",
    "write_reply",
]
