"""From a workspace's files to a grid of cells, and the table inside it."""
