"""What a page is made of: blocks, tables, words and the typeface."""
