"""Everything that a drill says of its auctions: the lots, the bids, the duty to bid, the results and the tiers."""
