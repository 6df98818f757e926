"""Everything that a drill says of the defaulter's book: from its positions to its loss."""
