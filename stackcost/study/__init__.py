"""What every study stands on, and a design within a study."""
