import numpy as np
import pytest

from comparisons.runtime.threads import map_in_threads


@pytest.mark.parametrize("threads", [1, 2])
def test_answers_come_in_order_and_items_are_taken_as_needed(threads):
    items = iter(range(20))
    answers = map_in_threads(lambda n: n * n, items, threads)
    assert [next(answers) for _ in range(5)] == [0, 1, 4, 9, 16]
    assert next(items) <= 5 + threads
    assert list(answers)[-1] == 19**2


def test_an_error_reaches_the_caller_under_its_own_settings():
    with np.errstate(divide="raise"), pytest.raises(FloatingPointError):
        list(map_in_threads(np.log, [1.0, 0.0, 2.0], 2))
