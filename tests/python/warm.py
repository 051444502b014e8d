# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Python programs in forks of a process that has already imported what they need.

A fork has its own directory, environment and output, and ends as any Python program does. Tests of
signals, terminals, pipes and installing start a real process instead.
"""

import atexit
import ctypes
import gc
import json
import os
import pathlib
import signal
import subprocess
import sys
import tempfile


class Warm:
    """`preamble` is the Python code that is run once, when the first program is."""

    def __init__(self, preamble, seconds, **environment):
        self._preamble, self._seconds, self._environment = preamble, seconds, environment
        self._server = None

    def _start(self):
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        environment = {**os.environ, **self._environment}
        self._server = subprocess.Popen([sys.executable, __file__], env=environment, **pipes)
        atexit.register(self._server.communicate)
        self.prepare(self._preamble)

    def _ask(self, **request):
        if not self._server:
            self._start()
        print(json.dumps(request), file=self._server.stdin, flush=True)
        return int(self._server.stdout.readline())

    def prepare(self, code):
        """Adds to the preamble."""
        self._ask(preamble=code)

    def run(self, code, *arguments):
        """As subprocess.run() with captured text. The code sees the preamble's names."""
        with tempfile.TemporaryDirectory() as folder:
            outputs = [pathlib.Path(folder, name) for name in ("stdout", "stderr")]
            status = self._ask(
                code=code,
                argv=[str(argument) for argument in arguments],
                directory=os.getcwd(),
                environment={**os.environ, **self._environment},
                outputs=[str(path) for path in outputs],
                seconds=self._seconds,
            )
            stdout, stderr = (path.read_text() for path in outputs)
        if status == -signal.SIGALRM:
            raise subprocess.TimeoutExpired(arguments, self._seconds, stdout, stderr)
        return subprocess.CompletedProcess(arguments, status, stdout, stderr)


def _serve(names):
    """Returns a request, in the fork that is to carry it out."""
    with open(os.dup(0)) as requests, open(os.dup(1), "w") as replies:
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        os.dup2(2, 1)
        for line in requests:
            request, status = json.loads(line), 0
            if "preamble" in request:
                exec(request["preamble"], names)
                sys.stdout.flush()
                gc.freeze()  # so that a fork need not go through these objects as it ends
            elif child := os.fork():
                status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
            else:
                return request
            print(status, file=replies, flush=True)
    sys.exit()


def _become(request):
    for descriptor, path in enumerate(request["outputs"], 1):
        with open(path, "a") as file:
            os.dup2(file.fileno(), descriptor)
    os.chdir(request["directory"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.argv = request["argv"]
    signal.alarm(request["seconds"])
    # GNU Radio's ControlPort has started threads, which a fork does not have, and would wait for
    # them at exit. So the fork ends once the exit handlers that it has added itself have run.
    libc = ctypes.CDLL(None)
    libc.on_exit(libc._exit, None)
    libc.__cxa_atexit(libc.fflush, None, None)


if __name__ == "__main__":
    shared_names = {"__name__": "__main__"}
    own_request = _serve(shared_names)
    _become(own_request)
    exec(own_request["code"], shared_names)
