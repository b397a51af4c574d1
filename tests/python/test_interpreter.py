"""Threads, processes, signals and exceptions."""

import multiprocessing
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse.linalg
import tgvsolve
from conftest import noisy


@pytest.fixture
def ctrl_c():
    """A shell ignores SIGINT in a job that it starts in the background, and so does Python."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.mark.usefixtures("ctrl_c")
def test_another_thread_runs_during_a_solve_and_can_interrupt_it(picture):
    image, main = noisy(400, 400), threading.get_ident()
    threading.Timer(0.3, signal.pthread_kill, (main, signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        tgvsolve.denoise(image, alpha1=1, tikhonov=0, tol=1e-14, method="alg2", time_limit=60)
    assert tgvsolve.denoise(picture, full_output=True)[1].converged


@pytest.mark.parametrize("error", [ValueError("--my-flag"), KeyError(7), KeyboardInterrupt()])
def test_an_exception_in_a_callback_comes_back_as_itself(picture, error):
    arguments = error.args

    def fail(*_):
        raise error

    operator = scipy.sparse.linalg.LinearOperator((picture.size,) * 2, fail, fail, dtype=float)
    for call in [
        lambda: tgvsolve.restore(picture, operator, picture.shape),
        lambda: tgvsolve.denoise(picture, alpha1=0.05, linear_solver=fail),
    ]:
        with pytest.raises(type(error)) as caught:
            call()
        assert caught.value is error and error.args == arguments


def test_a_callback_may_solve(picture):
    def solve(matrix, rhs, tol):
        tgvsolve.denoise(picture, alpha1=0.1)
        return scipy.sparse.linalg.spsolve(matrix, rhs)

    _, report = tgvsolve.denoise(picture, alpha1=0.05, linear_solver=solve, full_output=True)
    assert report.converged


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("pool", [ThreadPoolExecutor, multiprocessing.get_context("fork").Pool])
def test_threads_and_forked_processes_get_the_same(pool):
    images = [noisy(100 + k, 200) for k in range(4)]
    expected = [tgvsolve.denoise(image) for image in images]
    with pool(2) as workers:
        assert all(map(np.array_equal, workers.map(tgvsolve.denoise, images), expected))
