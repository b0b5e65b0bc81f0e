"""The `loadflex` command."""
