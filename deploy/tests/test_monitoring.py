"""The Compose file, and the dashboard and alerts on a real Prometheus that scrapes a real server."""

import json
import re
import subprocess
from contextlib import suppress
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode

import pytest
import yaml
from deployed import DEPLOY, ROOT, assert_are_settings, eventually, fetch, free_ports, run, running, serving

CONFIG = DEPLOY / "prometheus/prometheus.yml"
DASHBOARD = DEPLOY / "grafana/dashboards/barometer.json"


@pytest.fixture(scope="module")
def programs() -> Path:
    """Debian's Prometheus, unpacked under target/. Installing it would start a service."""
    folder = ROOT / "target/prometheus"
    if not (folder / "usr/bin/promtool").exists():
        folder.mkdir(parents=True, exist_ok=True)
        download = ["apt-get", "-qq", "download", "prometheus"]
        if subprocess.run(download, cwd=folder, check=False).returncode:
            run("apt-get", "-qq", "update")
            subprocess.run(download, cwd=folder, check=True)
        for package in folder.glob("*.deb"):
            run("dpkg-deb", "--extract", package, folder)
            package.unlink()
    return folder / "usr/bin"


def test_compose() -> None:
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", DEPLOY / "compose.yaml")
    services = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]
    assert_are_settings(services["barometer"]["environment"])
    for service in services.values():
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", []))
        folders = [volume.split(":")[0] for volume in service.get("volumes", []) if volume.startswith(".")]
        assert all((DEPLOY / folder).is_dir() for folder in folders)


def test_configuration_and_alerts(programs: Path) -> None:
    run(programs / "promtool", "check", "config", CONFIG)
    run(programs / "promtool", "test", "rules", DEPLOY / "tests/alerts.yml")


def use(url: str) -> None:
    """A little of each kind of work."""
    data = {"close": list(range(1, 5000))}
    fetch(f"{url}/v1/compute", {"data": data, "indicators": ["sma"], "options": {"tail": 1}})
    fetch(f"{url}/v1/sweep?summary=last", {"data": data, "indicator": "sma", "grid": {"period": [2, 3]}})
    with suppress(HTTPError):
        fetch(f"{url}/v1/compute", {"data": data, "indicators": ["no_such_indicator"]})


def test_every_query_of_the_dashboard_has_data(programs: Path, tmp_path: Path) -> None:
    targets = [target for panel in json.loads(DASHBOARD.read_text())["panels"] for target in panel["targets"]]
    assert targets
    with serving() as url:
        use(url)
        metrics = fetch(f"{url}/metrics")
        for path in (DASHBOARD, DEPLOY / "prometheus/alerts.yml"):
            assert set(re.findall(r"barometer_\w+", path.read_text())) <= set(
                re.findall(r"(?m)^\w+", metrics)
            )

        config = yaml.safe_load(CONFIG.read_text().replace("barometer:8750", url.removeprefix("http://")))
        config["global"]["scrape_interval"] = "1s"
        (tmp_path / "config.yml").write_text(yaml.safe_dump(config | {"rule_files": []}))
        address = f"127.0.0.1:{free_ports(1)[0]}"
        flags = [f"--config.file={tmp_path}/config.yml", f"--storage.tsdb.path={tmp_path}/data"]

        def all_have_data() -> None:
            use(url)
            for target in targets:
                query = target["expr"].replace("$instance", ".*").replace("$__rate_interval", "5m")
                found = json.loads(fetch(f"http://{address}/api/v1/query?{urlencode({'query': query})}"))
                assert found["data"]["result"], query
                labels = set(re.findall(r"{{(\w+)}}", target["legendFormat"]))
                assert all(labels <= set(series["metric"]) for series in found["data"]["result"]), query

        with running(programs / "prometheus", *flags, f"--web.listen-address={address}"):
            eventually(all_have_data)
