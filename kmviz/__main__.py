"""`python -m kmviz` is the `kmviz` command."""

from kmviz.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
