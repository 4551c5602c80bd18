"""``python -m cracklife``."""

from cracklife.cli import main

if __name__ == "__main__":
    main()
