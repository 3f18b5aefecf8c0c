"""The files in deploy/ agree with the code, and open nothing without a login."""

import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path
from unittest.mock import patch

import httpx
import pytest
import yaml

from macrorisk.sources.download.proxies import exceptions
from support.commands import clean_environment

ROOT = Path(__file__).parents[1]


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


@pytest.mark.parametrize("service", ["server", "worker"])
@pytest.mark.parametrize("name", ["NO_PROXY", "no_proxy"])
def test_the_services_call_one_another_without_a_proxy(service, name):
    hosts = read("compose.yaml")["services"][service]["environment"][name].split(",")
    assert {"server", "database", "127.0.0.1", "localhost", f"${{{name}:-}}"} <= set(hosts)


def worker_environment(folder, **given):
    """What start-worker.sh hands to a stand-in for the `prefect` command."""
    (folder / "prefect").write_text('#!/bin/sh\nenv > "$0.env"\n')
    (folder / "prefect").chmod(0o700)
    given |= {"PATH": f"{folder}:{os.environ['PATH']}", "PREFECT_API_URL": "http://127.0.0.1:9/api"}
    subprocess.run(["sh", ROOT / "deploy/start-worker.sh"], env=given, check=True)
    return dict(line.split("=", 1) for line in (folder / "prefect.env").read_text().splitlines())


@pytest.mark.skipif(sys.platform == "win32", reason="runs a shell script")
def test_the_worker_sends_no_analytics_and_no_loopback_call_to_a_proxy(tmp_path):
    plain = worker_environment(tmp_path)
    assert (plain["DO_NOT_TRACK"], plain["PREFECT_SERVER_ANALYTICS_ENABLED"]) == ("1", "false")
    assert [name for name in plain if name.lower().endswith("_proxy")] == []

    given = {"HTTP_PROXY": "http://127.0.0.1:9", "NO_PROXY": "[::1],fd00::/8, .bank.test"}
    environment = worker_environment(tmp_path, **given)
    assert environment["no_proxy"] == ".bank.test,localhost,127.0.0.1,::1"
    with patch.dict(os.environ, environment, clear=True):
        httpx.Client().close()
        assert {"[::1]", "fd00::/8", ".bank.test"} <= set(exceptions())
