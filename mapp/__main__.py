"""`python -m mapp` is the `mapp` command."""

from mapp.cli import main

if __name__ == "__main__":
    main()
