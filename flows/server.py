"""Run a Prefect server until the process that started it ends.

    python -m macrorisk.flows.server PORT

The parent holds this process's standard input open. When that closes, for whatever reason, the
server stops, so not even `kill -9` leaves one behind.
"""

import os
import sys
import threading


def main(port: int) -> None:
    def follow_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        # SQLite commits are atomic, and the parent has seen every record stored.
        os._exit(0)

    threading.Thread(target=follow_parent, daemon=True).start()

    import uvicorn
    from prefect.server.api.server import create_app

    uvicorn.run(create_app(final=True), host="127.0.0.1", port=port, log_level="error")


if __name__ == "__main__":
    main(int(sys.argv[1]))
