"""Example projects, and a generator of economies."""
