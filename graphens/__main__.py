"""`python -m graphens` is the `graphens` command."""

import sys

from graphens.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
