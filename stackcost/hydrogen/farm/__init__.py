"""A plant of several stacks on the power of a wind or solar farm. docs/farm.md has the equations."""
