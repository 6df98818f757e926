"""What-ifs: the edits that any analysis takes, and how they are put into words."""
