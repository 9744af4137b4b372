"""The path under which the released migrations import `Between`. New code takes it from `web.validators`."""

from measnet_pt.web.validators import Between

__all__ = ["Between"]
