"""Adding and changing places."""
