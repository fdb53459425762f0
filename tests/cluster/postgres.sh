#!/bin/sh
# postgres.sh FOLDER PORT [SETTING...]: becomes a PostgreSQL server for tests, until its parent ends.
# Its data and its socket are in FOLDER, and it lets the user locusd in without a password.
set -eu
folder=$1 port=$2
shift 2

for programs in /usr/lib/postgresql/*/bin; do
    PATH=$programs:$PATH
done

# PostgreSQL refuses to run as root.
user=
if [ "$(id -u)" = 0 ]; then
    chown postgres "$folder"
    user="--reuid postgres --regid postgres --clear-groups"
fi

cd "$folder"
# shellcheck disable=SC2086
[ -d data ] || setpriv $user initdb --no-sync --auth trust --username locusd --encoding UTF8 \
    --no-locale --wal-segsize 1 data >initdb.log
# shellcheck disable=SC2086
exec setpriv $user --pdeathsig QUIT postgres -D data -k "$folder" -h 127.0.0.1 -p "$port" "$@" \
    >>server.log 2>&1
