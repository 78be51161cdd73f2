"""Adding a place: a download or a file, with the user's own layers, becomes a built region."""
