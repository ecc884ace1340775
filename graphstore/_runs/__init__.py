"""What every run goes through: its arguments, its engine, storing, refreshing and verifying."""
