"""The process steps, and the lines that they need."""
