"""Where a short new path would help: the links that could be made, and what each would gain."""
