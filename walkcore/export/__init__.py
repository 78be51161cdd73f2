"""What leaves the app as a file: the handout, pictures for slides, and tables."""
