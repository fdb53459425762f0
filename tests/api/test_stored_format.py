"""Every release reads the stores of earlier ones."""
import tempfile
import unittest
from pathlib import Path

import format_1
from daemon import Daemon


class StoredFormat(unittest.TestCase):
    def test_format_1(self):
        store = Path(self.enterContext(tempfile.TemporaryDirectory()), "locusd.db")
        store.write_bytes(format_1.fixture("db"))
        with Daemon("--store", str(store), *format_1.KEEP_JOBS) as daemon:
            format_1.check(daemon)
