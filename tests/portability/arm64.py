"""An arm64 Python under QEMU, unpacked from Debian's packages into one folder.

Nothing is installed on the system, so it does not need root.
"""

import platform
import shutil

from tests.portability.environments import CannotRunError, Environment, call, install


def emulated_arm64(folder):
    if (platform.system(), platform.machine()) != ("Linux", "x86_64") or not shutil.which(
        "apt-get"
    ):
        raise CannotRunError("it needs x86-64 Debian 12 or later, whose apt also serves arm64")
    root = unpack(folder / "guest", "arm64", "python3", "libstdc++6", "libgomp1")
    host = unpack(folder / "host", "amd64", "qemu-user-static")
    python = (root / "usr/bin/python3").resolve()
    wheels = ["--python-platform", "aarch64-manylinux_2_28"]
    install("--target", folder / "site", *wheels, "--python-version", python.name[len("python") :])
    return Environment(
        (host / "usr/bin/qemu-aarch64-static", "-L", root, python),
        # Under emulation, bytecode is well worth keeping.
        {"PYTHONPYCACHEPREFIX": str(folder / "bytecode"), "PYTHONDONTWRITEBYTECODE": ""},
        site=(folder / "site",),
    )


def unpack(folder, architecture, *packages):
    """The root of a tree that holds these packages and all that they depend on."""
    root, draft = folder / "root", folder / "draft"
    if root.exists():
        return root
    for part in ("state/lists/partial", "cache/archives/partial", "draft"):
        (folder / part).mkdir(parents=True, exist_ok=True)
    (folder / "status").touch()  # Tells apt that nothing is installed.
    settings = {
        "APT::Architecture": architecture,
        "APT::Architectures": architecture,
        "Dir::State": folder / "state",
        "Dir::State::status": folder / "status",
        "Dir::Cache": folder / "cache",
    }
    apt = ["apt-get", "-qq", *(f"-o{name}={value}" for name, value in settings.items())]
    call(*apt, "update")
    call(*apt, "install", "--download-only", "--no-install-recommends", *packages)
    for package in (folder / "cache/archives").glob("*.deb"):
        call("dpkg", "--extract", package, draft)
    if not (draft / "lib").exists():  # From Debian 13, packages leave this link to the installer.
        (draft / "lib").symlink_to("usr/lib")
    return draft.rename(root)
