"""Another name for `mapp.evidence.aws3`."""

from mapp.evidence.aws3 import *  # noqa: F403
