"""Where the built site is, and what pages it has."""

import os
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
SITE = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text())
PAGES = [TOC["root"]]
PAGES += [page["file"] for part in TOC["parts"] for page in part["chapters"]]


def require(thing, message):
    if not thing:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(message)


def require_site():
    require(SITE.exists(), "this test needs the site: run `make book`")
