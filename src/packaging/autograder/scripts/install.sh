#!/bin/sh
# install.sh DENO_VERSION [--with-clang]: adds Deno to a Debian or Ubuntu image. It needs a network, and root.
set -eu
version=$1
prefix=${PREFIX:-/usr/local}

missing=""
has_deno() { deno --version 2>/dev/null | grep -q "^deno $version "; }
has_deno || command -v npm >/dev/null || missing="npm ca-certificates"
if [ "${2:-}" = --with-clang ]; then
  command -v clang >/dev/null || missing="$missing clang"
  command -v wasm-ld >/dev/null || missing="$missing lld"
fi
if [ -n "$missing" ]; then
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -qq -y --no-install-recommends $missing
fi
has_deno && exit 0

case $(uname -m) in
  aarch64 | arm64) processor=arm64 ;;
  *) processor=x64 ;;
esac
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
npm pack --silent --prefer-offline "@deno/linux-$processor-glibc@$version"
tar -xzf ./*.tgz
mkdir -p "$prefix/bin"
install -m 755 package/deno "$prefix/bin/deno"
"$prefix/bin/deno" --version
