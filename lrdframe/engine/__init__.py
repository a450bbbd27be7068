"""Internal: runs a job over a panel, in blocks and threads, and reports on the result."""
