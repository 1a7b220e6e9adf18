#!/usr/bin/env python3
"""The checkout's twin of the installed `vlts` command."""

import sys

from vlts.cli import main

if __name__ == "__main__":
    sys.exit(main())
