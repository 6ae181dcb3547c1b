import sys

from prosact.cli import main

sys.exit(main())
