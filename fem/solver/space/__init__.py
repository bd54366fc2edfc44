"""The discretisation in space: elements, quadrature, assembly and the solved field."""
