"""Reading tables, with their labels and calendars."""
