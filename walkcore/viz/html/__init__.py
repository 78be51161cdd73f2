"""Tables, cards and other HTML."""
