"""What-ifs: what each does to a plan, in words and on the map."""
