"""Builds the Dockerfile's runtime stages on a base made of this machine's libraries, and runs them.

No image is pulled, so the stages `build` and `nvrtc` are replaced by folders that hold what they would make.
"""

import json
import os
import re
import shutil
import signal
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import pytest
from deployed import BINARY, DEPLOY, ROOT, address_of, assert_are_settings, fetch, run, running

DOCKERFILE = DEPLOY / "Dockerfile"
NVRTC = distribution("nvidia-cuda-nvrtc-cu12")


@dataclass
class Builder:
    folder: Path

    @property
    def buildah(self) -> list[str]:
        storage = ["--root", f"{self.folder}/root", "--runroot", f"{self.folder}/run"]
        return ["buildah", "--storage-driver", "vfs", *storage]

    def __call__(self, *arguments: str) -> str:
        return run(*self.buildah, *arguments).strip()

    def build(self, *flags: str) -> tuple[str, dict[str, Any]]:
        """A container of the image, and the image's configuration."""
        stages = [f"--build-context={stage}={self.folder / stage}" for stage in ("build", "nvrtc")]
        base = "--build-arg=RUNTIME_IMAGE=localhost/base"
        how = [
            "--isolation=chroot",
            "--pull-never",
            "--format=docker",
            "--tag=barometer",
            f"--file={DOCKERFILE}",
        ]
        self("build", *how, base, *stages, *flags, str(DEPLOY))
        config = json.loads(self("inspect", "--type=image", "barometer"))["Docker"]["config"]
        return self("from", "--pull-never", "barometer"), config

    def inside(self, container: str, listen: str, *command: str) -> list[str]:
        return [
            *self.buildah,
            "run",
            "--isolation=chroot",
            f"--env=BAROMETER_LISTEN={listen}",
            container,
            "--",
            *command,
        ]


def place(source: Path, destination: Path) -> None:
    destination.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, destination)


@pytest.fixture(scope="module")
def builder(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Builder]:
    if os.geteuid() != 0:
        pytest.skip("buildah's chroot isolation needs root")
    builder = Builder(tmp_path_factory.mktemp("image"))
    base = builder("from", "scratch")
    root = Path(builder("mount", base))
    nvrtc = Path(str(NVRTC.locate_file("nvidia/cuda_nvrtc/lib"))).glob("*.so.*")
    for library in set(re.findall(r"\s(/\S+) \(0x", run("ldd", BINARY, *nvrtc))):
        place(Path(library), root / library.lstrip("/"))
    builder("commit", "--rm", base, "base")

    place(Path("/etc/ssl/certs/ca-certificates.crt"), builder.folder / "build/out/ca-certificates.crt")
    run("install", "--strip", BINARY, builder.folder / "build/out/barometer")
    for file in NVRTC.files or []:
        if ".alt." not in file.name:
            place(Path(file.locate()), builder.folder / "nvrtc/out" / file)
    yield builder
    shutil.rmtree(builder.folder)


def test_hadolint() -> None:
    run("hadolint", DOCKERFILE)


def test_versions_are_those_that_are_tested() -> None:
    rust = re.findall(r'rust-version = "(.*)"', (ROOT / "Cargo.toml").read_text())[0]
    assert f"BUILD_IMAGE=rust:{rust}-" in DOCKERFILE.read_text()
    assert f"{NVRTC.name}=={NVRTC.version}" in DOCKERFILE.read_text()


def test_the_image_serves_without_root_and_knows_its_health(builder: Builder) -> None:
    container, config = builder.build()
    variables = dict(entry.split("=", 1) for entry in config["Env"] if entry.startswith("BAROMETER_"))
    assert_are_settings(variables)
    assert list(config["ExposedPorts"]) == [variables["BAROMETER_LISTEN"].split(":")[1] + "/tcp"]
    _, *check = config["Healthcheck"]["Test"]

    with running(*builder.inside(container, "127.0.0.1:0", *config["Entrypoint"])) as outer:
        url = address_of(outer)
        health = builder.inside(container, url.removeprefix("http://"), *check)
        reply = fetch(f"{url}/v1/compute", {"data": {"close": [1, 2, 4]}, "indicators": ["sma(2)"]})
        assert json.loads(reply)["columns"] == {"sma(2)": [None, 1.5, 3]}
        assert "<title>Barometer" in fetch(url)
        run(*health)
        server = outer.pid
        while children := run("sh", "-c", f"cat /proc/{server}/task/*/children").split():
            server = int(children[0])
        assert re.search(
            r"Name:\s+barometer\n(.*\n)*Uid:\s+65532\s", Path(f"/proc/{server}/status").read_text()
        )
        os.kill(server, signal.SIGTERM)
        assert outer.wait() == 0
    assert "no answer" in subprocess.run(health, capture_output=True, text=True, check=False).stderr


def test_the_cuda_image_compiles_a_kernel(builder: Builder) -> None:
    container, config = builder.build("--target=cuda")
    run("cc", DEPLOY / "tests/compile.c", "-o", builder.folder / "compile")
    builder("copy", container, f"{builder.folder}/compile", "/compile")
    run(*builder.inside(container, "", "/compile"))
    assert run(*builder.inside(container, "", *config["Entrypoint"], "--version")).startswith("barometer")
