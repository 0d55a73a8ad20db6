"""The stored runs on the whole sale, as 1.1.0's tutorials show them."""

import json
from pathlib import Path
from typing import Any

COMMAND = "make results-sale, in version 1.1.0"


def load() -> Any:
    return json.loads(Path(__file__).with_suffix(".json").read_bytes())
