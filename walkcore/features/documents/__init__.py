"""What leaves the app as a file for one plan: the handout, pictures and tables."""
