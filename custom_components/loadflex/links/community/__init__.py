"""The link to an energy community's MQTT broker."""

from .link import CommunityLink

LINK = CommunityLink
