"""A bound scenario in the languages of other tools, and as drawings."""
