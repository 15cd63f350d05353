"""cmake/setup.sh on a pretended machine, whose PATH holds only stand-ins and a few basic tools."""

import os
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

SETUP = Path(__file__).resolve().parents[2] / "cmake" / "setup.sh"

STAND_INS = {
    "dpkg-query": 'if [ $# = 2 ]; then echo $INSTALLED; exit; fi\n'
                  'case " $INSTALLED " in *" $3 "*) echo installed;; *) exit 1;; esac',
    "apt-cache": 'case $2 in new*) echo "  Candidate: (none)";; *) echo "  Candidate: 1.0";; esac',
    "apt-get": 'echo "apt-get $*"; [ "$1" != "$REFUSE" ]',
    "sudo": 'echo "sudo"; exec "$@"',
    "id": "echo $USER_ID",
    "nproc": "echo 2",
    "cmake": 'if [ -e "$4/CMakeCache.txt" ]; then echo kept; else echo fresh; fi\n'
             'echo "FFTW_LIBRARY:FILEPATH=$PWD/library" > "$4/CMakeCache.txt"; [ "$REFUSE" != cmake ]',
}


class Setup(unittest.TestCase):
    def setUp(self):
        self.scratch = Path(tempfile.mkdtemp(prefix="rotgpe setup "))
        self.addCleanup(shutil.rmtree, self.scratch)
        for tool in ("cksum", "dirname", "env", "grep", "mkdir", "rm", "sed"):
            (self.scratch / tool).symlink_to(shutil.which(tool))
        for name, text in STAND_INS.items():
            (self.scratch / name).write_text(f"#!/bin/sh\n{text}\n")
            os.chmod(self.scratch / name, 0o755)

    def call(self, command, status=0, **variables):
        """The lines that it prints."""
        environment = {"PATH": str(self.scratch), "INSTALLED": "cmake", "USER_ID": "0", **variables}
        shell = [shutil.which("bash"), "-euo", "pipefail", "-c", f'source "$0"; {command}', SETUP]
        result = subprocess.run(shell, cwd=self.scratch, env=environment, capture_output=True, text=True)
        self.assertEqual((result.returncode, result.stdout), (status, ""), result.stderr)
        return result.stderr.splitlines()

    def test_does_nothing_if_all_is_there(self):
        self.assertEqual(self.call("install_packages cmake 'new|old'", INSTALLED="cmake old"), [])

    def test_says_first_what_it_installs(self):
        notice, update, install = self.call("install_packages cmake git 'new|old' 'newer|'")
        self.assertRegex(notice, "^Installing .*: git ")
        self.assertRegex(update, "^apt-get update")
        self.assertRegex(install, r"^apt-get install( -\S+)* git old$")

    def test_uses_sudo_unless_root(self):
        self.assertEqual(self.call("install_packages git", USER_ID="1000").count("sudo"), 2)
        (self.scratch / "sudo").unlink()
        self.assertIn("no sudo", self.call("install_packages git", status=1, USER_ID="1000")[-1])

    def test_stops_only_if_a_package_cannot_be_had(self):
        self.assertIn("apt-get install", self.call("install_packages git", REFUSE="update")[-1])
        self.assertIn("Could not install: git", self.call("install_packages git", status=1, REFUSE="install"))
        self.assertEqual(self.call("install_packages new", status=1)[-1], "apt-get knows no package new.")

    def test_lists_the_packages_on_other_systems(self):
        (self.scratch / "apt-get").unlink()
        (notice,) = self.call("install_packages cmake git")
        self.assertRegex(notice, "nothing is installed.*cmake git$")

    def test_configures_afresh_when_the_machine_has_changed(self):
        def cache(**arguments):
            self.call("configure out", **arguments)
            return (self.scratch / "out" / "configure.log").read_text().strip()

        (self.scratch / "library").touch()
        self.assertEqual([cache(), cache()], ["fresh", "kept"])
        self.assertEqual([cache(INSTALLED="cmake git"), cache(), cache()], ["fresh", "fresh", "kept"])
        self.assertEqual([cache(status=1, REFUSE="cmake"), cache()], ["kept", "fresh"])
        (self.scratch / "library").unlink()
        self.assertEqual(cache(), "fresh")
