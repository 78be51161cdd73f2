"""A seeded random user of the dashboard. For a long run: `python -m tests.ui.random_user -h`."""
