"""The laser-heated cylinder of Makhorkin and Senyk. Numbers in brackets are their equations.

Lengths are in radii (ρ = r/b, ζ = z/b, depth = 1 − ρ), times are Fourier numbers (U = at/b²), and
β = Kb². The Kirchhoff variable ∫λ dT is qb Σ Δγ W(U − Uₘ): each step Δγ of the absorptivity starts
a copy of the step response W, which depends on no parameter but β.
"""
