import sys

from vlts.cli import main

sys.exit(main())
