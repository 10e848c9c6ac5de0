"""The calculator's entry point."""

from pathlib import Path

from pwer_ui import shell

shell.navigate(Path(__file__).parent)
