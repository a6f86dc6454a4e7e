import io

import numpy as np
import pytest
from scipy.io import savemat

from hfodesk.exchange.mat7 import _from_spawned_process


def test_a_spawned_process_reads_a_sound_file_and_takes_the_crash_of_a_damaged_one():
    file = io.BytesIO()
    savemat(file, {"A": {"info": {"rate": 1000.0}}})
    assert _from_spawned_process(file.getvalue(), "info") == '{"A": {"rate": 1000.0}}'
    one_double, unknown = (np.array([code, 8], "<u4").tobytes() for code in (9, 0))
    with pytest.raises(EOFError):
        _from_spawned_process(file.getvalue().replace(one_double, unknown), "info")
