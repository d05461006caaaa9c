"""One short module for each stage: load, call the model, return."""
