"""Run a deployment's flow for `serve`, as `python -m prefect.engine` does.

That calls the server before it imports the flow, so its routes must be set from here.
"""

import runpy

from .importing import load_prefect

if __name__ == "__main__":
    load_prefect()
    runpy.run_module("prefect.engine", run_name="__main__", alter_sys=True)
