"""One state machine for each kind of device."""
