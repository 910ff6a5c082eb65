#!/bin/sh
# Installs the servers that Debian lacks, Postgres 18 and Oracle's MySQL with its client, from conda-forge.
set -eu

# Under root the servers run as another account, which cannot read root's home or, often, the checkout.
if [ "$(id -u)" -eq 0 ]; then cache=/var/cache; else cache=${XDG_CACHE_HOME:-$HOME/.cache}; fi
folder=$cache/perfproxy-test-servers

if [ ! -x "$folder/bin/mysqld" ] || [ ! -x "$folder/bin/mysql" ] || [ ! -x "$folder/bin/postgres" ]; then
  if ! command -v micromamba >/dev/null; then
    echo 'There is no micromamba, so the tests leave out Postgres 18 and MySQL 9.' >&2
    exit 0
  fi
  echo "Installing Postgres 18 and MySQL 9 from conda-forge in $folder" >&2
  micromamba create --yes --quiet --prefix "$folder" --override-channels --channel conda-forge \
    postgresql=18 mysql-server=9 mysql-client=9 >&2
fi
