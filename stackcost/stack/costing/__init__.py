"""From the resolved bill to the price: the breakdown, make or buy, comparison and uncertainty."""
