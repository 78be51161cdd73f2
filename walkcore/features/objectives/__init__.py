"""What a plan is chosen for."""
