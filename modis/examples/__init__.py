"""Example projects, and a generator of economies."""

from pathlib import Path

EXAMPLES = Path(__file__).parent
