"""Tables as publishers and people save them."""
