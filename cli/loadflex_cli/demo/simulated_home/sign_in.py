"""The account that a visitor signs in with."""

from pathlib import Path

from homeassistant.auth.const import GROUP_ID_ADMIN
from homeassistant.auth.providers.homeassistant import async_get_provider
from homeassistant.core import HomeAssistant

from loadflex_cli.demo.layout import PASSWORD_FILE, USERNAME


async def async_create_owner(hass: HomeAssistant) -> None:
    """Do what the first step of onboarding would, unless there is an owner."""
    if any(user.is_owner for user in await hass.auth.async_get_users()):
        return
    file = Path(hass.config.path(PASSWORD_FILE))
    password = await hass.async_add_executor_job(file.read_text, "utf-8")
    provider = async_get_provider(hass)
    await provider.async_initialize()
    await provider.async_add_auth(USERNAME, password.strip())
    user = await hass.auth.async_create_user("Demo", group_ids=[GROUP_ID_ADMIN])
    credentials = await provider.async_get_or_create_credentials({"username": USERNAME})
    await hass.auth.async_link_user(user, credentials)
