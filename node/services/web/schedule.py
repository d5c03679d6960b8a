"""The routes of the schedule and its clock."""
