"""`python -m seepflow`, for machines where the `seepflow` command is not on the path."""

from seepflow.cli import main

if __name__ == "__main__":
    main()
