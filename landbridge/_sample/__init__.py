"""The workspaces that `demo` and `init` write."""

from landbridge._sample.demo import write_sample

__all__ = ["write_sample"]
