"""A cohort's results as tables, and its report."""
