"""The files in deploy/ agree with the code, and open nothing without a login."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import yaml

from support.commands import clean_environment

ROOT = Path(__file__).parents[2]


def read(name):
    return yaml.safe_load((ROOT / "deploy" / name).read_text())


def test_the_work_pool_has_the_deployments_and_the_schedule_of_serve(tmp_path):
    script = (
        "from macrorisk.flows.deployments import WEEKLY, deployments\n"
        "served = deployments('macrorisk', 'sample', 'store', None)\n"
        "print(*(one.entrypoint for one in served), WEEKLY.cron, WEEKLY.timezone, sep=';')"
    )
    # In a process of its own, as Prefect reads the user's settings when it is imported.
    options = {"env": clean_environment(tmp_path), "cwd": tmp_path, "text": True}
    served = subprocess.check_output([sys.executable, "-c", script], **options).strip().split(";")
    listed = read("prefect.yaml")["deployments"]
    [schedule] = listed[0]["schedules"]
    assert served == [
        *(one["entrypoint"] for one in listed),
        schedule["cron"],
        schedule["timezone"],
    ]


def test_only_the_server_is_published_on_localhost_and_it_needs_a_login():
    services = read("compose.yaml")["services"]
    ports = {name: service["ports"] for name, service in services.items() if "ports" in service}
    assert ports == {"server": ["127.0.0.1:4200:4200"]}
    assert ":?" in services["server"]["environment"]["PREFECT_SERVER_API_AUTH_STRING"]


def test_the_image_gets_every_folder_of_the_package():
    lines = re.findall(r"^COPY (.+) \S+$", (ROOT / "deploy/Dockerfile").read_text(), re.MULTILINE)
    copied = {name for line in lines for name in line.split()}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    assert set(project["tool"]["setuptools"]["package-dir"].values()) <= copied
    assert all((ROOT / name).exists() for name in copied)
