"""Load Control Events, and the schedules that they give to devices."""
