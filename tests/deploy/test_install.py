"""What `make install` and `make deb` lay down works away from the checkout."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import main_job
from daemon import LOCUSD, ROOT, Daemon

BUILD = Path(LOCUSD).parent
PROGRAM = """
#include <locus.h>
#include <stdio.h>

int main(void) {
    locus_layer *users = locus_layer_new(LOCUS_USERS);
    for (int x = 0; x < 5; x++) {
        locus_record user;
        locus_record_init(&user, x, 0);
        locus_layer_put(users, &user, NULL, NULL);
    }
    locus_query query = locus_query_for("cover");
    query.radius = 1.2;
    locus_solution best;
    if (locus_solve(&(locus_dataset){.users = users}, &query, NULL, &best, NULL) == LOCUS_OK)
        printf("%g", best.value);
}
"""


def output(*command, **options):
    return subprocess.run(command, check=True, text=True, stdout=subprocess.PIPE, **options).stdout


def make(*arguments):
    output("make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", *arguments)


class Installed(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def assert_does_its_job(self, program):
        # The shell drops the path of the daemon in the checkout, which comes first.
        elsewhere = ["sh", "-c", f'cd {self.folder} && shift && exec {program} "$@"', "sh"]
        with Daemon("--store", "locusd.db", wrapper=elsewhere) as daemon:
            self.assertEqual(Path(f"/proc/{daemon.process.pid}/exe").resolve(), program)
            main_job.load(daemon)
        with Daemon("--store", "locusd.db", wrapper=elsewhere) as daemon:
            main_job.check(daemon)

    def test_the_daemon_the_library_and_the_unit_under_a_prefix(self):
        prefix = self.folder / "prefix"
        make("install", f"PREFIX={prefix}")
        self.assert_does_its_job(prefix / "bin/locusd")

        (self.folder / "best.c").write_text(PROGRAM)
        flags = output("pkg-config", "--cflags", "--libs", prefix / "lib/pkgconfig/locus.pc")
        output("cc", "-std=c11", "-Werror", "best.c", *flags.split(), cwd=self.folder)
        self.assertEqual(output(self.folder / "a.out"), "3")

        unit = prefix / "lib/systemd/system/locusd.service"
        self.assertNotIn("locusd", output("systemd-analyze", "verify", unit,
                                          stderr=subprocess.STDOUT))

    def test_destdir_is_only_a_stage_and_uninstall_clears_it(self):
        make("install", f"DESTDIR={self.folder}", "PREFIX=/opt/locus")
        settings = (self.folder / "opt/locus/lib/pkgconfig/locus.pc").read_text()
        self.assertIn("prefix=/opt/locus\n", settings)
        make("uninstall", f"DESTDIR={self.folder}", "PREFIX=/opt/locus")
        self.assertEqual([path for path in self.folder.rglob("*") if path.is_file()], [])

    def test_the_debian_package(self):
        make("deb")
        package = max(BUILD.glob("locusd_*.deb"), key=os.path.getmtime)
        self.assertIn("libmicrohttpd", output("dpkg-deb", "--field", package, "Depends"))
        output("dpkg-deb", "--extract", package, self.folder)
        self.assertTrue((self.folder / "lib/systemd/system/locusd.service").exists())
        self.assert_does_its_job(self.folder / "usr/bin/locusd")
