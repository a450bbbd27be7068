"""Internal: time stamps, calendars, the grid on which rows lie, and windows."""
