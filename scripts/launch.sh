# shellcheck shell=bash
# Builds the checkout when its sources have changed, then replaces the shell with a Java program.
#
#   source "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")/launch.sh"
#   launch MODULE MAIN-CLASS client|server "$@"
#
# Each build goes to its own folder under target/launch, named for a digest of the sources. Maven
# works on a copy, so neither a running daemon nor a developer's own build is disturbed. A program
# holds a shared lock on its build for as long as it runs, and only unlocked builds are removed.

set -euo pipefail

launch_root=$(readlink -f -- "${BASH_SOURCE[0]}")
launch_root=${launch_root%/*/*}
launch_home=$launch_root/target/launch
launch_java=${JAVA_HOME:+$JAVA_HOME/bin/}java

launch_fail() {
  printf 'steer: %s\n' "$1" >&2
  exit 2
}

# Lists, from the current folder, every file that goes into a build.
launch_sources() {
  find pom.xml .mvn ./*/pom.xml ./*/src/main -type f -print0 | LC_ALL=C sort -z
}

# Names the build of the sources in a folder.
launch_name() {
  local digest
  digest=$(cd -- "$1" && launch_sources | xargs -0 cksum | sha256sum)
  echo "$launch_home/build-${digest:0:16}"
}

launch_check_tools() {
  local version
  command -v mvn >/dev/null ||
    launch_fail 'Maven is needed to build steer. On Debian: sudo apt install maven'
  version=$("${launch_java}c" -version 2>/dev/null) ||
    launch_fail 'a JDK is needed to build steer. On Debian: sudo apt install default-jdk-headless'
  if [[ $version =~ javac\ ([0-9]+) ]] && ((BASH_REMATCH[1] < 17)); then
    launch_fail "Java 17 or later is needed, and this is $version. Set JAVA_HOME to a newer JDK."
  fi
}

launch_remove_unused() {
  local old
  for old in "$launch_home"/build-*; do
    if [[ -d $old ]]; then
      flock --nonblock --exclusive "$old" rm -rf -- "$old" || true
    fi
  done
}

# Archives the classes that typical commands load, so that later ones start sooner. Everything
# works without the archive.
launch_archive_classes() {
  local build=$1
  "$launch_java" -XX:ArchiveClassesAtExit="$build/steering-apps.jsa" -XX:+UseSerialGC \
    -XX:TieredStopAtLevel=1 -cp "$build/steering-apps/*" dev.steer.apps.cli.ClassArchiveRun \
    </dev/null >/dev/null 2>&1 || true
}

# Sets the caller's $build from the copy, in case a source was edited since it looked.
launch_build() {
  local work=$launch_home/work module
  launch_check_tools
  echo 'steer: building; the first time also downloads libraries' >&2
  rm -rf -- "$work"
  mkdir -- "$work"
  (cd -- "$launch_root" && launch_sources | xargs -0 cp --parents -t "$work")
  build=$(launch_name "$work")
  if [[ -e $build/complete ]]; then
    return
  fi
  # Some Mavens print colour resets even in batch mode.
  (cd -- "$work" && mvn --batch-mode --quiet -Dstyle.color=never -Dmaven.test.skip=true \
    -DincludeScope=runtime package dependency:copy-dependencies) </dev/null 2>&1 |
    sed 's/\x1b\[[0-9;]*m//g' >&2 ||
    launch_fail 'the build failed; the messages above say why'
  launch_remove_unused
  mkdir -p -- "$build"
  for module in steering-apps switch-agent; do
    mkdir -p -- "$build/$module"
    mv -t "$build/$module" -- "$work/$module"/target/*.jar "$work/$module"/target/dependency/*.jar
  done
  rm -rf -- "$work"
  launch_archive_classes "$build"
  touch -- "$build/complete"
}

# Takes the shared lock on descriptor 9, which the Java process inherits. Fails if there is no build.
launch_hold() {
  [[ -e $1/complete ]] && exec 9<"$1" && flock --shared 9 && [[ -e $1/complete ]]
}

# Only work on a large document lasts long enough to repay the optimizing compiler.
launch_names_large_file() {
  local word
  for word; do
    if [[ -f $word ]] && (($(stat -Lc %s -- "$word") > 2000000)); then
      return 0
    fi
  done
  return 1
}

launch() {
  local module=$1 main=$2 kind=$3 build flags extra
  shift 3
  command -v "$launch_java" >/dev/null ||
    launch_fail "Java 17 or later is needed, and $launch_java was not found. On Debian: sudo apt install default-jdk-headless"

  build=$(launch_name "$launch_root")
  if ! launch_hold "$build"; then
    if ! mkdir -p -- "$launch_home" 2>/dev/null || [[ ! -w $launch_home ]]; then
      launch_fail "a build is needed, but $launch_home cannot be written"
    fi
    exec 9<&- 8<"$launch_home"
    flock --exclusive 8
    [[ -e $build/complete ]] || launch_build
    launch_hold "$build"
    exec 8<&-
  fi

  # The JVM's own warnings would otherwise land in a command's output.
  flags=(-Xlog:disable -XX:+DisplayVMOutputToStderr -Dfile.encoding=UTF-8)
  # With less to inline, the optimizing compiler finishes while its code still has work to do.
  flags+=(-XX:FreqInlineSize=50 -XX:InlineSmallCode=500 -XX:MaxInlineLevel=4)
  if [[ $kind == client ]] && launch_names_large_file "$@"; then
    flags+=(-XX:+UseParallelGC -XX:InitialRAMPercentage=5 -XX:-UsePerfData)
  elif [[ $kind == client ]]; then
    flags+=(-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:-UsePerfData)
  else
    # Short pauses keep health checks on time; a daemon out of memory is better restarted.
    flags+=(-XX:+UseG1GC -XX:MaxGCPauseMillis=20 -XX:+ExitOnOutOfMemoryError)
  fi
  if [[ -e $build/$module.jsa ]]; then
    flags+=(-XX:SharedArchiveFile="$build/$module.jsa")
  fi
  # In the C locale Java cannot open a file whose name is not ASCII.
  case ${LC_ALL:-${LC_CTYPE:-${LANG:-C}}} in
  C | POSIX) export LC_ALL=C.UTF-8 ;;
  esac
  read -ra extra <<<"${STEER_JAVA_OPTS:-}"
  exec "$launch_java" "${flags[@]}" "${extra[@]}" -cp "$build/$module/*" "$main" "$@"
}
