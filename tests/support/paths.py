"""The root of the repository, and the folder of public games."""

import os
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHARED = Path(os.environ.get("EXACTSSG_GAMES") or ROOT.parent / "shared" / "games").absolute()
