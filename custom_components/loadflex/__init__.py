"""LoadFlex: runs a household's devices when power is cheap."""
