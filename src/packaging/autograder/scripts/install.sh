#!/bin/sh
# install.sh DENO_VERSION [--with-clang]: adds Deno, and a clang that is new enough, to a Debian or
# Ubuntu image. It needs a network, and root.
set -eu
version=$1
prefix=${PREFIX:-/usr/local}
oldest_clang=14
PATH="$prefix/bin:$PATH"
mkdir -p "$prefix/bin"

install_packages() {
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends "$@"
}

has_clang() {
  found=$(clang --version 2>/dev/null | sed -n 's/.*clang version \([0-9]*\).*/\1/p')
  [ "${found:-0}" -ge $oldest_clang ]
}

# This comes first, so that an image that cannot grade C fails before anything is installed.
if [ "${2:-}" = --with-clang ] && ! has_clang; then
  apt-get update -qq
  offered=$(apt-cache pkgnames clang- | sed -n 's/^clang-\([0-9][0-9]*\)$/\1/p' | sort -n |
    awk -v oldest=$oldest_clang '$1 >= oldest { print; exit }')
  if [ -z "$offered" ]; then
    echo "heaplab needs clang $oldest_clang or later, and this image's packages have none." >&2
    echo "Build it on Ubuntu 22.04, Debian 12 or later." >&2
    exit 1
  fi
  install_packages "clang-$offered"
  ln -sf "$(command -v "clang-$offered")" "$prefix/bin/clang"
  hash -r
  has_clang || { echo "clang-$offered was installed, but does not work" >&2; exit 1; }
fi

deno --version 2>/dev/null | grep -q "^deno $version " && exit 0
if ! command -v npm >/dev/null; then
  apt-get update -qq
  install_packages npm ca-certificates
fi

case $(uname -m) in
  aarch64 | arm64) processor=arm64 ;;
  *) processor=x64 ;;
esac
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
npm pack --silent --prefer-offline "@deno/linux-$processor-glibc@$version"
tar -xzf ./*.tgz
install -m 755 package/deno "$prefix/bin/deno"
"$prefix/bin/deno" --version
