#!/bin/sh
# Builds the Dockerfile where there is no container engine and no registry, as root.
#   image.sh FOLDER build TAG    keeps the images in FOLDER, and exports this one to FOLDER/locusd.tar
#   image.sh FOLDER COMMAND...   runs any other buildah command on those images
set -eu
mkdir -p "$1"
folder=$(realpath "$1")
shift
base=$(awk '$1 == "FROM" { print $2; exit }' "$(dirname "$0")/../Dockerfile")

run_buildah() {
    BUILDAH_ISOLATION=chroot BUILDAH_FORMAT=docker \
        buildah --storage-driver vfs --root "$folder/storage" --runroot "$folder/run" "$@"
}

# A minimal Debian from apt's own mirror stands in for the base image, under its name.
make_base() {
    # shellcheck disable=SC2016
    mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | head -n 1)
    container=$(run_buildah from scratch)
    root=$(run_buildah mount "$container")
    debootstrap --variant=minbase bookworm "$root" "$mirror"
    rm -f "$root"/var/cache/apt/archives/*.deb "$root"/var/lib/apt/lists/*_*
    run_buildah config --env PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin \
        "$container"
    run_buildah commit --rm "$container" "$base"
}

if [ "$1" != build ]; then
    run_buildah "$@"
elif [ "$(id -u)" != 0 ]; then
    echo "This needs root. With an engine, 'docker build -t $2 .' does the same." >&2
    exit 1
else
    run_buildah inspect --type image "$base" >/dev/null 2>&1 || make_base
    run_buildah bud --pull-never --tag "$2" "$(dirname "$0")/.."
    rm -f "$folder/locusd.tar"
    run_buildah push "$2" "docker-archive:$folder/locusd.tar:$2"
fi
