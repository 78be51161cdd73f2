"""The paper's case study, worked out from stored results. Nothing here solves."""
