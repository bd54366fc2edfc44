"""A Model solved by NGSolve, which is imported only when it has to solve."""

from fem.external.ngsolve.adapter import Ngsolve

__all__ = ["Ngsolve"]
