"""Up to five plans for one area, beside today, on one yardstick."""
