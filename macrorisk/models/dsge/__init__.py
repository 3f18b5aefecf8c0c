"""A New Keynesian model whose policy rate switches to and from a lower bound."""
