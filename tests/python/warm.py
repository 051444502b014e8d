# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs Python programs in forks of a process that has already imported what they need.

A fork has its own directory, environment and pipes, and runs its exit handlers. Tests of signals,
terminals, installing and the interpreter's last moments start a real process instead.
"""

import atexit
import gc
import json
import os
import signal
import subprocess
import sys
import threading
import traceback
from concurrent.futures import ThreadPoolExecutor


class Fork:
    """The part of subprocess.Popen that the tests use, with text pipes for both outputs."""

    def __init__(self, ask, **request):
        self._ask, self.returncode = ask, None
        readers, writers = zip(os.pipe(), os.pipe())
        self.stdout, self.stderr = map(open, readers)
        self.pid = ask(**request, outputs=[f"/proc/{os.getpid()}/fd/{end}" for end in writers])
        for end in writers:
            os.close(end)

    def communicate(self, timeout=None):
        """The fork has a time limit of its own."""
        with self.stdout, self.stderr, ThreadPoolExecutor(1) as pool:
            errors = pool.submit(self.stderr.read)
            outputs = self.stdout.read(), errors.result()
        self.returncode = self._ask(wait_for=self.pid)
        if self.returncode == -signal.SIGALRM:
            raise TimeoutError(f"the program did not end, and had printed {outputs}")
        return outputs

    def kill(self):
        if self.returncode is None:
            os.kill(self.pid, signal.SIGKILL)
            self.returncode = self._ask(wait_for=self.pid)
            self.stdout.close()
            self.stderr.close()


class Warm:
    """`preamble` is Python code that runs once, before the first program."""

    def __init__(self, preamble, seconds, **environment):
        self._preamble, self._seconds, self._environment = preamble, seconds, environment
        self._server = None

    def _ask(self, **request):
        if not self._server:
            pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
            environment = {**os.environ, **self._environment}
            self._server = subprocess.Popen([sys.executable, __file__], env=environment, **pipes)
            atexit.register(self._server.communicate)
            self.prepare(self._preamble)
        print(json.dumps(request), file=self._server.stdin, flush=True)
        return int(self._server.stdout.readline())

    def prepare(self, code):
        """Adds to the preamble."""
        self._ask(preamble=code)

    def start(self, code, *argv):
        """The code sees the preamble's names."""
        return Fork(
            self._ask,
            code=code,
            argv=[str(word) for word in argv],
            directory=os.getcwd(),
            environment={**os.environ, **self._environment},
            seconds=self._seconds,
        )

    def run(self, code, *argv):
        fork = self.start(code, *argv)
        outputs = fork.communicate()
        return subprocess.CompletedProcess(argv, fork.returncode, *outputs)


def _carry_out(request, names):
    """Returns the exit status, as the interpreter would give it."""
    os.chdir(request["directory"])
    os.environ.clear()
    os.environ.update(request["environment"])
    sys.argv = request["argv"]
    signal.alarm(request["seconds"])
    try:
        exec(request["code"], names)
    except SystemExit as ending:
        if isinstance(ending.code, int) or ending.code is None:
            return ending.code or 0
        print(ending.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    return 0


def _fork(request, names, own_files):
    outputs = [os.open(path, os.O_WRONLY) for path in request["outputs"]]
    if (child := os.fork()) == 0:
        for place, output in enumerate(outputs, 1):
            os.dup2(output, place)
    for descriptor in outputs + ([] if child else own_files):
        os.close(descriptor)
    if child:
        return child
    status = _carry_out(request, names)
    threading._shutdown()
    atexit._run_exitfuncs()
    names.clear()
    gc.collect()  # destructors run, as they do when an interpreter ends
    sys.stdout.flush()
    sys.stderr.flush()
    # The C library's exit would wait for threads of GNU Radio's that a fork does not have.
    os._exit(status)


def _serve():
    names, own_files = {"__name__": "__main__"}, [os.dup(0), os.dup(1)]
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    with open(own_files[0]) as requests, open(own_files[1], "w") as replies:
        for request in map(json.loads, requests):
            if "wait_for" in request:
                reply = os.waitstatus_to_exitcode(os.waitpid(request["wait_for"], 0)[1])
            elif "preamble" in request:
                exec(request["preamble"], names)
                sys.stdout.flush()
                gc.freeze()  # or each fork would copy the pages that a collection touches
                reply = 0
            else:
                reply = _fork(request, names, own_files)
            print(reply, file=replies, flush=True)


if __name__ == "__main__":
    _serve()
