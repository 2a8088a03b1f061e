# shellcheck shell=bash
# Unpacks Debian packages into a cache, leaving the system's packages and apt sources as they are.
#
#   folder=$(unpack trixie openvswitch-switch openvswitch-common)
#   PATH=$folder/programs:$PATH
#
# Source prerequisites.sh first.

unpack_cache=${XDG_CACHE_HOME:-$HOME/.cache}/steer

# The mirror from which the system takes its own Debian release.
debian_mirror() {
  # shellcheck disable=SC2016 # apt expands these.
  apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
    awk '$1 ~ /^(bookworm|trixie|forky|sid|(old|un)?stable|testing)$/ && !found++ { print $2 }'
}

# Writes an apt configuration that knows only that suite, and takes nothing to be installed.
# The system's proxy settings still apply, and its hooks do not.
configure_apt() {
  local suite=$1 home=$2 mirror each
  mirror=${STEER_DEBIAN_MIRROR:-$(debian_mirror)}
  [[ $mirror ]] || fail 'apt names no Debian mirror. Set STEER_DEBIAN_MIRROR to the URL of one.'
  mkdir -p -- "$home"/{lists/partial,empty}
  : >"$home/status"
  for each in "${suite%-backports}" "$suite"; do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $mirror $each main"
  done | uniq >"$home/sources.list"
  cat >"$home/apt.conf" <<END
#clear APT::Update;
#clear Acquire::IndexTargets::deb::DEP-11;
Dir::Etc::SourceList "$home/sources.list";
Dir::Etc::SourceParts "$home/empty";
Dir::Etc::Preferences "$home/status";
Dir::Etc::PreferencesParts "$home/empty";
Dir::State "$home";
Dir::State::status "$home/status";
Dir::Cache "$home";
APT::Default-Release "$suite";
APT::Install-Recommends "false";
APT::Sandbox::User "$(id -un)";
Acquire::Languages "none";
Acquire::Retries "3";
END
}

# Puts a wrapper for each program in programs/. It runs with its own release's libraries.
wrap_programs() {
  local folder=$1 program loader libraries
  loader=$(find "$folder" -name 'ld-linux*.so.*' -type f -print -quit)
  libraries=$(printf '%s:' "$folder"/{usr/,}lib/*-linux-gnu* "$folder/usr/lib")
  mkdir -- "$folder/programs"
  for program in "$folder"/{usr/,}{s,}bin/* "$folder"/usr/lib/openvswitch-switch/*; do
    if [[ -f $program && $(head -c 4 -- "$program" | tr -d '\0') == $'\x7fELF' ]]; then
      printf '#!/bin/sh\nexec "%s" --library-path "%s" "%s" "$@"\n' \
        "$loader" "${libraries%:}" "$program" >"$folder/programs/${program##*/}"
      chmod +x -- "$folder/programs/${program##*/}"
    fi
  done
}

# unpack SUITE PACKAGE...: prints a folder that holds the packages and the libraries they need.
# Other dependencies are left out, but for the kernel that a linux-image package stands for.
unpack() (
  set -e
  local suite=$1 apt=$unpack_cache/apt-$1 folder wanted package
  shift
  folder=$unpack_cache/$suite-$1-$(cksum <<<"$*" | cut -d ' ' -f 1)
  mkdir -p -- "$unpack_cache"
  exec 9<"$unpack_cache"
  [[ -e $folder/complete ]] || flock 9
  if [[ ! -e $folder/complete ]]; then
    echo "${0##*/}: fetching $* from Debian $suite into $unpack_cache" >&2
    configure_apt "$suite" "$apt"
    rm -rf -- "$folder"
    mkdir -p -- "$folder/debs"
    cd -- "$folder/debs"
    apt-get -c "$apt/apt.conf" -qq --error-on=any update >&2
    wanted=$(apt-get -c "$apt/apt.conf" --simulate install "$@" | awk -v named=" $* " '
      $1 == "Inst" && ($2 ~ /^(lib|zlib|linux-image-)/ || index(named, " " $2 " ")) {
        print $2 "=" substr($3, 2) }')
    # shellcheck disable=SC2086 # One package a word.
    apt-get -c "$apt/apt.conf" -qq download $wanted >&2
    for package in *.deb; do
      dpkg-deb --extract "$package" "$folder"
    done
    find "$folder" -lname '/*' -printf "$folder%l\0%p\0" | xargs -0 -r -n 2 ln -sfT
    wrap_programs "$folder"
    rm -r -- "$folder/debs"
    touch -- "$folder/complete"
  fi
  echo "$folder"
)

# Tells the lab where Suricata 7 is, unless STEER_LAB_SURICATA already names one.
need_suricata() {
  if [[ ! ${STEER_LAB_SURICATA:-} ]]; then
    STEER_LAB_SURICATA=$(unpack bookworm-backports suricata)/programs/suricata
  fi
  export STEER_LAB_SURICATA
}
