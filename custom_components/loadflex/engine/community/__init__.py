"""An energy community: its protocol, and the manager that plans and settles."""
