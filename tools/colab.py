"""Replace the branch `colab` of `origin` with this commit's tutorials.

Run it in a checkout, with the repository's public address. Each notebook
begins by installing this commit from there.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from mapp.publishing.tutorials import write_tutorials

BRANCH = "colab"


def git(*arguments: str, given: str = "") -> str:
    author = "-c", "user.name=mapp", "-c", "user.email=mapp@example.invalid"
    command = ["git", *author, *arguments]
    return subprocess.check_output(command, input=given, text=True).strip()


def publish(address: str) -> None:
    source = git("rev-parse", "HEAD")
    with tempfile.TemporaryDirectory() as folder:
        paths = write_tutorials(Path(folder), f"git+{address}@{source}")
        # Git's plumbing makes the commit without touching the checkout.
        files = "".join(
            f"100644 blob {git('hash-object', '-w', str(path))}\t{path.name}\n"
            for path in paths
        )
    tree = git("mktree", given=files)
    commit = git("commit-tree", tree, "-m", f"Write the tutorials of {source}")
    git("push", "--force", "origin", f"{commit}:refs/heads/{BRANCH}")


if __name__ == "__main__":
    publish(sys.argv[1])
