"""What an estimate holds."""
