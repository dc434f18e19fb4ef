"""What the wheel holds: the command, the types, the licences, the description and one version."""

import doctest
import json
import re
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from util import COMMAND, POWER, ROOT, command, cover, python, run

import eboost


def test_all_versions_are_the_crates():
    version = re.search(r'^version = "(.*)"', (ROOT / "Cargo.toml").read_text(), re.M)[1]
    assert eboost.__version__ == metadata.version("eboost") == version
    assert run(sys.executable, "-m", "eboost", "--version").stdout == f"eboost {version}\n"


def test_one_wheel_serves_every_python_and_has_types():
    wheel = metadata.distribution("eboost")
    assert "Tag: cp310-abi3-" in wheel.read_text("WHEEL")
    assert {"eboost/py.typed", "eboost/_native.pyi"} <= set(map(str, wheel.files))
    assert all("extra ==" in requirement for requirement in wheel.requires)


def test_every_crate_that_the_compiled_module_names_has_its_licence():
    # Panic messages hold the path of their source file.
    module = Path(eboost._native.__file__).read_bytes()
    linked = set(re.findall(rb"/registry/src/[^/]+/([^/]+)/src/", module))
    files = metadata.distribution("eboost").files
    licensed = {file.parent.name for file in files if file.match("licenses/crates/*/*")}
    assert linked
    assert {crate.decode() for crate in linked} <= licensed


def test_the_description_has_no_relative_link_and_its_example_runs():
    description = metadata.metadata("eboost")["Description"]
    assert not re.findall(r"\]\((?!https://)", description)
    (example,) = re.findall(r"```pycon\n(.*?)```", description, re.S)
    test = doctest.DocTestParser().get_doctest(example, {}, "description", None, 0)
    failed, tried = doctest.DocTestRunner().run(test)
    assert (failed, tried > 0) == (0, True)


def test_the_stub_has_the_names_of_the_compiled_module():
    stub = (ROOT / "bindings/python/eboost/_native.pyi").read_text()
    classes = [kind for kind in vars(eboost._native).values() if isinstance(kind, type)]
    names = {name for owner in [eboost._native, *classes] for name in vars(owner)}
    declared = set(re.findall(r"(?:def|class) ([^_]\w+)", stub)) | {"VERSION"}
    assert {name for name in names if not name.startswith("_")} == declared


def test_importing_it_leaves_egglog_alone():
    script = "import eboost; print('egglog' in sys.modules, eboost.egglog.extract.__name__)"
    assert python(script) == "False extract\n"


def test_the_command_has_its_streams_and_exit_codes():
    done = command("extract", "-", input=POWER.read_text())
    assert (done.returncode, json.loads(done.stdout)["cost"]) == (0, 9)
    assert command("extract", POWER, "--exclude-op", "x").returncode == 1
    done = command("extract", "--no-such-flag")
    assert (done.returncode, "Usage: eboost extract" in done.stderr) == (2, True)


def test_ctrl_c_makes_the_command_write_its_best():
    cover(4).save("g.json")
    with open("cbc", "w") as solver:
        solver.write("#!/bin/sh\necho > $OLD/began\nexec sleep 120\n")
    script = 'chmod +x cbc; mkfifo began; export OLD=$PWD EBOOST_CBC=$PWD/cbc; exec "$@"'
    arguments = [COMMAND, "solve", "g.json", "--solver", "cbc", "--greedy", "-o", "result.json"]
    process = subprocess.Popen(["sh", "-c", script, "sh", *arguments], stderr=subprocess.PIPE)
    run("sh", "-c", "until [ -p began ]; do sleep 0.1; done; cat began")
    process.send_signal(signal.SIGINT)
    assert process.communicate()[1].endswith(b"interrupted\n")
    assert process.returncode == 0
    assert eboost.check("g.json", "result.json").cost >= 61
