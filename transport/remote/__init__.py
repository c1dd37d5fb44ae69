"""A session whose hosts are in different processes, whatever kind of link joins them."""
