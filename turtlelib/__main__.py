"""`python -m turtlelib` is the `turtlelib` command."""

from turtlelib.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
