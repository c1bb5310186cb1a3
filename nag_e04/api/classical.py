"""`Request` has moved."""

from nag_e04.api.dense_arguments import Request

__all__ = ["Request"]
