"""`task=boundary` and `task=joint`: where each unit ends, and for `joint` also its act.

A position is a word, and each speaker's words form one chain. State `2 * act` means that a unit of
that act goes on after the word, and state `2 * act + 1` that it ends there.
"""

from prosact.tasks.segment.boundary import BoundaryTask
from prosact.tasks.segment.joint import JointTask

__all__ = ["BoundaryTask", "JointTask"]
