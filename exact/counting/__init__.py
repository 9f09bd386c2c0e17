"""All independent sets near the optimum, as a diagram that can be counted, sampled and listed."""
