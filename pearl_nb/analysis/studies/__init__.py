"""The sums that belong to one bundled notebook each, and change with it. None of it is public."""
