"""The interpreter's lock, Ctrl-C, and the command that the package installs."""

import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import cascade_decay as cascade

# Each of these takes minutes, so a test that does not stop them fails by its limit.
LONG_CALLS = [
    'sm.process("Z -> e+ e- e+ e-").width(tolerance=1e-9)',
    'sm.process("Z -> e+ e- e+ e-").width(tolerance=1e-9, m_e=[50, 1e-3, 2e-3, 3e-3])',
    'sm.process("Z -> e+ e- e+ e-").warm(tolerance=1e-9).width()',
    'sm.process("H -> Z* Z*, Z* -> l l").width(m_h=np.linspace(100, 200, 10**7), tolerance=1e-12)',
    'sm.table("H", m_h=np.linspace(100, 200, 10**6))',
]
SECONDS_ALLOWED = 20

SCRIPT = """
import os, signal, threading
import numpy as np
import cascade_decay as cascade

signal.signal(signal.SIGINT, signal.default_int_handler)
sm = cascade.Model()
before = sm.table("H")
# The timer's thread runs only if the call has released the lock.
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print("stopped", sm.table("H") == before)
"""


@pytest.mark.parametrize("call", LONG_CALLS)
def test_ctrl_c_stops_a_long_call(call: str) -> None:
    script = SCRIPT.format(call=call)
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, timeout=SECONDS_ALLOWED)
    assert (ended.stdout, ended.stderr) == (b"stopped True\n", b"")


def test_threads_share_a_process_and_a_model(sm: cascade.Model, leptons: cascade.Process) -> None:
    masses = np.linspace(100, 300, 24)
    calls: list[Callable[[float], object]] = [
        lambda mass: leptons.width(m_h=mass),
        lambda mass: sm.table("H", m_h=mass),
    ]
    for call in calls:
        with ThreadPoolExecutor(4) as pool:
            assert list(pool.map(call, masses)) == [call(mass) for mass in masses]


def test_the_command_reports_failure_and_obeys_ctrl_c() -> None:
    command = Path(sys.executable).with_name("cascade")
    failed = subprocess.run([command, "width", "H -> b bee"], capture_output=True, check=False)
    assert failed.returncode == 1 and b"^^^" in failed.stderr and b"Traceback" not in failed.stderr

    # A job in the background ignores the signal, and would hand that down.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    with subprocess.Popen([command, "width", "Z -> e+ e- e+ e-", "--tolerance=1e-9"]) as running:
        signal.signal(signal.SIGINT, handler)
        threading.Timer(2, running.send_signal, [signal.SIGINT]).start()
        assert running.wait(SECONDS_ALLOWED) == -signal.SIGINT
