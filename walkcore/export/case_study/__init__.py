"""The case study as a document: its page and its file both lay out these sections."""
