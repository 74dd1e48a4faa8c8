"""What a notebook calls: the Study, a module for each of its sections, and its files."""

from tbnb.study.study import Study

__all__ = ["Study"]
