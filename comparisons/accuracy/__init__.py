"""How an error is measured and judged: frames, norms, orders and the verdict rule."""
