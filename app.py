"""The calculator's entry point."""

from pathlib import Path

from pwer_ui import start

start.navigate(Path(__file__).parent)
