"""Packs the VS Code client, the server and its libraries into one VSIX for every platform.

Usage: build_vsix.py WHEEL VSIX
"""

import base64
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
EXTENSION = ROOT / "vscode-extension"
COPIED = ["icon.png", "languages/*.json", "syntaxes/*.json", "python/*.py", "out/extension.js"]
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice", re.IGNORECASE)


def build(wheel: Path, vsix: Path, stage: Path) -> None:
    subprocess.run(["npm", "run", "--silent", "bundle"], cwd=EXTENSION, check=True)
    copy_client(stage)
    libraries = stage / "python" / "libs"
    install_server(wheel, libraries)
    write(stage / "README.md", readme())
    notices = [*python_notices(libraries), *javascript_notices()]
    write(stage / "LICENSE.txt", "\n\n".join([read(ROOT / "LICENSE"), *notices]))
    package(stage, vsix)


def copy_client(stage: Path) -> None:
    for pattern in COPIED:
        for source in EXTENSION.glob(pattern):
            target = stage / source.relative_to(EXTENSION)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(source, target)
    manifest = json.loads(read(EXTENSION / "package.json"))
    for build_only in ("scripts", "dependencies", "devDependencies"):
        del manifest[build_only]
    write(stage / "package.json", json.dumps(manifest, indent=2))
    write(stage / ".vscodeignore", "python/libs/bin/\n**/direct_url.json\n**/RECORD\n")


def install_server(wheel: Path, libraries: Path) -> None:
    """Takes only pure-Python wheels, in the versions that the tests ran with."""
    tested = {d.name: d.version for d in metadata.distributions() if d.name != "exprls"}
    with tempfile.TemporaryDirectory() as scratch:
        constraints = Path(scratch, "constraints.txt")
        write(constraints, "".join(f"{name}=={version}\n" for name, version in tested.items()))
        pip = [sys.executable, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
        portable = ["--only-binary=:all:", "--platform=any", "--python-version=3.11"]
        where = ["--no-compile", f"--target={libraries}", f"--constraint={constraints}"]
        subprocess.run([*pip, *portable, *where, wheel], check=True)


def readme() -> str:
    """VS Code loads a README's pictures only from the web or from `data:` URLs, so embed them."""
    pictures = []
    for picture in sorted(ROOT.glob("docs/images/*.png")):
        data = base64.b64encode(picture.read_bytes()).decode()
        pictures.append(f"![{picture.stem.replace('-', ' ')}](data:image/png;base64,{data})")
    return read(EXTENSION / "README.md").replace("<!-- docs/images -->", "\n\n".join(pictures))


def python_notices(libraries: Path) -> Iterator[str]:
    for folder in sorted(libraries.glob("*.dist-info")):
        library = metadata.PathDistribution(folder)
        if library.name != "exprls":
            yield notice(library.name, library.version, folder.rglob("*"))


def javascript_notices() -> Iterator[str]:
    """Covers the packages that esbuild says it put in the bundle."""
    inputs = json.loads(read(EXTENSION / "out" / "meta.json"))["inputs"]
    matches = (re.match(r".*node_modules/(@[^/]+/)?[^/]+", path) for path in inputs)
    for folder in sorted({EXTENSION / match[0] for match in matches if match}):
        manifest = json.loads(read(folder / "package.json"))
        yield notice(manifest["name"], manifest["version"], folder.iterdir())


def notice(name: str, version: str, files: Iterable[Path]) -> str:
    texts = [read(f) for f in sorted(files) if f.is_file() and LICENCE_FILE.search(f.name)]
    if not texts:
        sys.exit(f"{name} {version} has no licence file, so it cannot be bundled")
    rule = "=" * 79
    return "\n\n".join([f"{rule}\nThis extension bundles {name} {version}\n{rule}", *texts])


def package(stage: Path, vsix: Path) -> None:
    vsce = EXTENSION / "node_modules" / ".bin" / "vsce"
    flags = ["--no-dependencies", "--allow-missing-repository", "--no-rewrite-relative-links"]
    vsix.parent.mkdir(parents=True, exist_ok=True)
    # Its standard output lists every file; errors go to standard error.
    command = [str(vsce), "package", *flags, f"--out={vsix.resolve()}"]
    subprocess.run(command, cwd=stage, check=True, stdout=subprocess.DEVNULL)
    print(f"Built {vsix} ({vsix.stat().st_size // 1024} KB)")


def read(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def write(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    wheel_path, vsix_path = map(Path, sys.argv[1:])
    with tempfile.TemporaryDirectory() as stage_path:
        build(wheel_path, vsix_path, Path(stage_path))
