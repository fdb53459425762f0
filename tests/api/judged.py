"""judged.py JUDGE [ARGUMENT...]: runs a judge script, given the port of a daemon of its own."""
import subprocess
import sys

from daemon import Daemon

if __name__ == "__main__":
    with Daemon() as daemon:
        status = subprocess.call([sys.executable, sys.argv[1], str(daemon.port), *sys.argv[2:]])
    sys.exit(status)
