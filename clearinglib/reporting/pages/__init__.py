"""What a page is made of: blocks, tables and words."""
