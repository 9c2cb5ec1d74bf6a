"""`python -m solver_core` is the `pantaform` command."""

import sys

from .cli import main

sys.exit(main())
