"""Internal: runs a job over a panel, in blocks and threads, and reports on the result."""

from lrdframe.engine import compiling

# Whatever calls a kernel imports the engine first, even if it runs no job.
compiling.listen()
