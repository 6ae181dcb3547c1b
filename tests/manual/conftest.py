"""The generators of the manual are not installed, so they are imported from the repository."""

import sys

from support import ROOT

sys.path.append(str(ROOT))
