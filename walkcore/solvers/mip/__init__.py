"""A mixed-integer program that is written out whole, and its run on HiGHS or Gurobi."""
