"""Internal: labels in, labels out. No arithmetic."""
