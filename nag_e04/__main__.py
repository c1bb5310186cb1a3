"""``python -m nag_e04`` is the ``nag-e04`` command."""

import sys

from nag_e04.cli import main

sys.exit(main())
