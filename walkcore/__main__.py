import sys

from walkcore.cli import main

sys.exit(main())
