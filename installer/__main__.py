"""`python -m installer SOLVER...` installs optional solvers, while the dashboard starts."""

import sys
from contextlib import suppress

from installer import ROOT
from installer.environment import Environment
from installer.packages import Packages

packages = Packages(Environment(ROOT))
with suppress(KeyboardInterrupt):  # the next start does what is left
    for solver in sys.argv[1:]:
        packages.install_solver(solver)
