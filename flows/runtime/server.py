"""Run a Prefect server until the process that started it ends.

    python -m macrorisk.flows.runtime.server PORT

The parent holds this process's standard input open. When that closes, for whatever reason, the
server stops, so not even `kill -9` leaves one behind.
"""

import os
import sys
import threading
import time
from pathlib import Path

from ...tasks.work.processes import collect_garbage_rarely
from .importing import load_prefect

#: How long the server may take to write out its last events.
STOP_SECONDS = 8


def main(port: int) -> None:
    running = []
    collect_garbage_rarely()
    # Prefect reads `.env` and `prefect.toml` where it runs, and they may name the user's database.
    os.chdir(Path(__file__).parent)
    # On Windows, a thread that waits on standard input itself holds up the loading of libraries.
    parent = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def follow_parent() -> None:
        os.read(parent, 1)
        for server in running:
            server.should_exit = True
            time.sleep(STOP_SECONDS)
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()

    load_prefect()
    import uvicorn
    from prefect.server.api.server import create_app

    app = create_app(final=True)
    options = uvicorn.Config(app, "127.0.0.1", port, log_level="error", timeout_graceful_shutdown=1)
    running.append(uvicorn.Server(options))
    running[0].run()
    # Everything is stored by now, and tearing down the interpreter would take another second.
    os._exit(0)


if __name__ == "__main__":
    main(int(sys.argv[1]))
