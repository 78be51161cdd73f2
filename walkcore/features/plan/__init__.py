"""What one plan achieves: its headline, figures, table, notes and who gains."""
