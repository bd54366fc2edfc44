"""The same problems in NGSolve, each set up in the quickest way that we have found."""

import ngsolve

ngsolve.SetNumThreads(1)
