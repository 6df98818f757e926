"""Anonymous editions: what may be disclosed, and the exhibits that are made from that alone."""
