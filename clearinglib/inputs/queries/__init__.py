"""Tables as a desk's systems deliver them, and the SQL that makes our tables of them."""
