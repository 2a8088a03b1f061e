# shellcheck shell=bash
# Installs the Debian packages that scripts/demo and scripts/test need, and runs the lab as root.

root=$(dirname -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")")
PATH=$PATH:/usr/sbin:/sbin

fail() {
  printf '%s: %s\n' "${0##*/}" "$1" >&2
  exit 2
}

as_root() {
  if ((EUID == 0)); then
    "$@"
  elif command -v sudo >/dev/null; then
    sudo -- "$@"
  else
    fail 'this needs root, and sudo is not installed'
  fi
}

# Runs Debian's own Python, which is the one that has Mininet and pytest, with the lab on its path.
lab_python() {
  local name settings=()
  for name in "${!STEER_LAB_@}"; do
    settings+=("$name=${!name}")
  done
  as_root env PATH="$PATH" ${JAVA_HOME:+JAVA_HOME="$JAVA_HOME"} PYTHONPATH="$root/scripts" \
    PYTHONDONTWRITEBYTECODE=1 PYTHONUNBUFFERED=1 "${settings[@]}" /usr/bin/python3 "$@"
}

# Whether this machine has Open vSwitch's kernel datapath, loading its module if need be.
has_kernel_datapath() {
  [[ -d /sys/module/openvswitch ]] || as_root modprobe --quiet openvswitch 2>/dev/null
}

# Builds as the user, so that root finds the build ready and leaves no files of its own in it.
build() {
  "$root/scripts/steer" --help >/dev/null
}

# Debian starts a service as it installs it, unless policy-rc.d says no. The lab starts its own.
install_without_starting() (
  local package veto=/usr/sbin/policy-rc.d
  if [[ ! -e $veto ]]; then
    trap 'as_root rm -f /usr/sbin/policy-rc.d' EXIT
    printf '#!/bin/sh\nexit 101\n' | as_root tee "$veto" >/dev/null
    as_root chmod +x "$veto"
  fi
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --no-install-recommends "$@" </dev/null
  # Nor should the servers that only tests use come up at the next boot.
  if command -v systemctl >/dev/null; then
    for package in "$@"; do
      case $package in
      haproxy | squid | snmpd) as_root systemctl disable --quiet "$package" ;;
      etcd-server) as_root systemctl disable --quiet etcd ;;
      esac
    done
  fi
)

need_packages() {
  local package missing=()
  if ! command -v dpkg-query >/dev/null; then
    echo "${0##*/}: this is not Debian; assuming that these are installed: $*" >&2
    return
  fi
  for package in "$@"; do
    if [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) != installed ]]; then
      missing+=("$package")
    fi
  done
  if ((${#missing[@]})); then
    echo "${0##*/}: installing ${missing[*]}" >&2
    install_without_starting "${missing[@]}" >&2
  fi
}

# What every part needs, and the packages given. A JDK or Maven from elsewhere will do.
need() {
  local packages=(openvswitch-switch iproute2 nftables iputils-ping procps python3 "$@")
  command -v "${JAVA_HOME:+$JAVA_HOME/bin/}javac" >/dev/null || packages+=(default-jdk-headless)
  command -v mvn >/dev/null || packages+=(maven)
  need_packages "${packages[@]}"
}
