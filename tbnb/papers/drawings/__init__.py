"""The figures that only one paper's notebook needs. They draw, and judge nothing."""
