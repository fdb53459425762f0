#!/bin/sh
# Prints C that defines the table in server/web/assets.h, with a row for each FILE.
set -eu

echo '#include "server/web/assets.h"'
row=0
for file; do
    echo "static const unsigned char bytes_${row}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '};'
    row=$((row + 1))
done

echo 'const asset asset_table[] = {'
row=0
for file; do
    echo "    {\"${file##*/}\", bytes_$row, sizeof bytes_$row},"
    row=$((row + 1))
done
echo '    {0},'
echo '};'
