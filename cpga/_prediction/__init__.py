"""What would have happened, and what comes next: effects, forecasts and alarms."""
