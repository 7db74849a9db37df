"""`python -m fastplan` is the `fastplan` command."""

from fastplan.cli import main

if __name__ == "__main__":
    main(prog_name="fastplan")
