import pytest
from threadpoolctl import ThreadpoolController

from hfodesk.dsp.blas import single_threaded_blas


def test_the_limit_is_lifted_afterwards():
    blas = ThreadpoolController().select(user_api="blas")
    if not blas.info():
        pytest.skip("threadpoolctl cannot control this BLAS")
    with blas.limit(limits=2):
        with single_threaded_blas():
            assert min(each["num_threads"] for each in blas.info()) == 1
        assert {each["num_threads"] for each in blas.info()} == {2}
