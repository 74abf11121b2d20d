"""The standalone program's entry point."""

import sys

from relibench.cli.main import main

sys.exit(main())
