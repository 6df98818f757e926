"""What the reports share: analyses and their sections, blocks, charts, anonymity and what-ifs."""
