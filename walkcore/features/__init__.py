"""One folder for each thing that a user asks for, with its arithmetic, words and views."""
