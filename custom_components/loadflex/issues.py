"""Repair issues that stand for as long as their cause does."""

from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .text import markdown_text

_FIXABLE = (
    "wrong_sign",
    "forgets_programme",
)
# These outlive the config entry, as their causes do.
_LASTING = (
    "command_failed",
    "give_back_failed",
    "not_obeyed",
    "damaged_storage",
    "newer_storage",
)


@callback
def async_raise_issue(
    hass: HomeAssistant,
    key: str,
    subject: str,
    /,
    **placeholders: str,
) -> None:
    """Raise an issue about a subject, such as a device or an entity."""
    if name := placeholders.get("name"):
        # The title is plain text and the description is Markdown.
        placeholders["quoted_name"] = markdown_text(name)
    ir.async_create_issue(
        hass,
        DOMAIN,
        f"{key}.{subject}",
        data={"subject": subject},
        is_fixable=key in _FIXABLE,
        severity=ir.IssueSeverity.WARNING,
        translation_key=key,
        translation_placeholders=placeholders,
    )


@callback
def async_clear_issue(hass: HomeAssistant, key: str, subject: str) -> None:
    """Take an issue away, if it stands."""
    ir.async_delete_issue(hass, DOMAIN, f"{key}.{subject}")


@callback
def async_clear_issues(hass: HomeAssistant) -> None:
    """Take away the issues that the next set-up raises again if they still hold."""
    for (domain, issue_id), issue in list(ir.async_get(hass).issues.items()):
        if domain == DOMAIN and issue.active and issue.translation_key not in _LASTING:
            ir.async_delete_issue(hass, DOMAIN, issue_id)
