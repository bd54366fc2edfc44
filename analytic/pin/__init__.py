"""The paper's model of the pin: a thin plate, with the rod as a condition at the edge of a hole.

Every function of s here is the response to loads that vary as exp(st). The steady state has s = 0.
"""
