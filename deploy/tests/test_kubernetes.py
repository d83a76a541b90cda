"""Renders the manifests, validates them, and tries their settings on real processes. There is no cluster."""

import json
import re
import shutil
from contextlib import ExitStack
from functools import cache
from pathlib import Path
from typing import Any

import pytest
import yaml
from deployed import DEPLOY, ROOT, assert_are_settings, eventually, fetch, free_ports, run, running, serving

TARGETS = ["base", "overlays/gpu", "overlays/nats"]


@cache
def rendered(target: str) -> str:
    return run("kubectl", "kustomize", DEPLOY / "kubernetes" / target)


def objects(target: str, *kinds: str) -> list[Any]:
    return [item for item in yaml.safe_load_all(rendered(target)) if item["kind"] in kinds]


def pod(target: str) -> Any:
    return objects(target, "Deployment")[0]["spec"]["template"]["spec"]


def settings(target: str) -> dict[str, str]:
    name = pod(target)["containers"][0]["envFrom"][0]["configMapRef"]["name"]
    return next(item["data"] for item in objects(target, "ConfigMap") if item["metadata"]["name"] == name)


def test_schemas(tmp_path: Path) -> None:
    (tmp_path / "all.yaml").write_text("---\n".join(map(rendered, TARGETS)))
    assert "WARN" not in run("kubernetes-validate", "--strict", tmp_path / "all.yaml")


@pytest.mark.parametrize("target", TARGETS)
def test_each_selector_finds_one_workload_and_its_ports(target: str) -> None:
    pods = [item["spec"]["template"] for item in objects(target, "Deployment", "StatefulSet")]
    for item in objects(target, "Service", "PodDisruptionBudget"):
        selector = item["spec"]["selector"].get("matchLabels", item["spec"]["selector"])
        [found] = [pod for pod in pods if selector.items() <= pod["metadata"]["labels"].items()]
        ports = {port["name"] for port in found["spec"]["containers"][0]["ports"]}
        assert {port["targetPort"] for port in item["spec"].get("ports", [])} <= ports


@pytest.mark.parametrize("target", TARGETS)
def test_pods_are_locked_down(target: str) -> None:
    for item in objects(target, "Deployment", "StatefulSet"):
        spec = item["spec"]["template"]["spec"]
        assert spec["securityContext"]["runAsNonRoot"]
        assert spec["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        for container in spec["containers"]:
            security = container["securityContext"]
            assert security["readOnlyRootFilesystem"] and not security["allowPrivilegeEscalation"]
            assert security["capabilities"] == {"drop": ["ALL"]}
            assert "memory" in container["resources"]["limits"]


def test_the_gpu_overlay_asks_for_a_card_and_its_image() -> None:
    [container] = pod("overlays/gpu")["containers"]
    assert container["image"] == pod("base")["containers"][0]["image"] + "-cuda"
    assert container["resources"]["limits"]["nvidia.com/gpu"] == "1"


def test_the_manuals_kustomization(tmp_path: Path) -> None:
    [example] = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/deployment.md").read_text(), re.S)
    shutil.copytree(DEPLOY / "kubernetes", tmp_path / "kubernetes")
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine/kustomization.yaml").write_text(example)
    mine = str(tmp_path / "mine")
    assert pod(mine)["containers"][0]["image"] == "registry.example/barometer:0.1.0"
    assert settings(mine) == settings("overlays/nats") | {"BAROMETER_MAX_BODY": "256MiB"}
    assert_are_settings(settings(mine))


def test_the_probes_answer_without_a_key_and_draining_fits_the_grace_period() -> None:
    spec, variables = pod("base"), settings("base")
    assert_are_settings(variables)
    with serving(variables | {"BAROMETER_API_KEYS": "made-up"}) as url:
        for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
            fetch(url + spec["containers"][0][probe]["httpGet"]["path"])
    drain = sum(int(variables[f"BAROMETER_DRAIN_{part}"].removesuffix("s")) for part in ("DELAY", "TIMEOUT"))
    assert drain < spec["terminationGracePeriodSeconds"]


def test_the_nats_overlay_forms_a_cluster_that_replicas_share(tmp_path: Path) -> None:
    variables = settings("overlays/nats")
    assert_are_settings(variables)
    [config] = [
        item["data"]["nats.conf"]
        for item in objects("overlays/nats", "ConfigMap")
        if "nats.conf" in item["data"]
    ]
    [broker] = objects("overlays/nats", "StatefulSet")
    [container] = broker["spec"]["template"]["spec"]["containers"]
    names = [f"{broker['metadata']['name']}-{at}" for at in range(broker["spec"]["replicas"])]
    # Each port of each pod becomes a port on loopback.
    places = [(name, str(port["containerPort"])) for name in names for port in container["ports"]]
    local = {place: f"127.0.0.1:{port}" for place, port in zip(places, free_ports(len(places)), strict=True)}

    def on_loopback(text: str) -> str:
        return re.sub(
            rf"([\w-]+)\.{broker['spec']['serviceName']}:(\d+)", lambda at: local[at[1], at[2]], text
        )

    with ExitStack() as cleanup:
        for name in names:
            own = on_loopback(config).replace("/data", f'"{tmp_path / name}"')
            own = re.sub(r"http_port: (\d+)", lambda at, name=name: f"http: {local[name, at[1]]}", own)
            own = re.sub(r"port: (\d+)", lambda at, name=name: f"listen: {local[name, at[1]]}", own)
            (tmp_path / f"{name}.conf").write_text(own)
            cleanup.enter_context(
                running("nats-server", "--config", tmp_path / f"{name}.conf", env={"POD_NAME": name})
            )
        monitors = [f"http://{local[name, '8222']}" for name in names]
        for monitor in monitors:
            for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
                eventually(lambda url=monitor + container[probe]["httpGet"]["path"]: fetch(url))

        variables["BAROMETER_NATS"] = on_loopback(variables["BAROMETER_NATS"])
        first, second = (cleanup.enter_context(serving(variables)) for _ in range(2))
        eventually(lambda: fetch(f"{first}/v1/feeds/demo", {"bars": {"time": [60], "close": [1]}}))
        assert "demo" in eventually(lambda: fetch(f"{second}/v1/feeds"))

        def is_on_every_member() -> None:
            assert all(json.loads(fetch(f"{monitor}/jsz"))["messages"] for monitor in monitors)

        eventually(is_on_every_member)
