"""The case study as charts, tables and words, for its page and for its export."""
