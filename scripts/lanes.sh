# shellcheck shell=bash
# Points the lab at another datapath or Open vSwitch, through the variables that lab/lane.py reads.
# Source prerequisites.sh first.

# shellcheck source-path=SCRIPTDIR source=unpack.sh
source "${root:?}/scripts/unpack.sh"

# Prints a folder with what a guest boots from: a release's kernel and an initrd for lab/guest/init.
guest_image() (
  set -e
  local init=$root/scripts/lab/guest/init kernel version image module number=10
  kernel=$(unpack "$1" linux-image-amd64 busybox-static kmod)
  image=$kernel/image-$(cksum <"$init" | cut -d ' ' -f 1)
  exec 9<"$kernel"
  flock 9
  if [[ ! -e $image/complete ]]; then
    rm -rf -- "$image"
    mkdir -p -- "$image"/tree/modules
    [[ -e $kernel/lib ]] || ln -s usr/lib "$kernel/lib"
    version=$(ls -- "$kernel/lib/modules")
    "$kernel/programs/depmod" --basedir "$kernel" "$version"
    for module in $("$kernel/programs/modprobe" --dirname "$kernel" --set-version "$version" \
      --show-depends --all virtio_pci virtio_net 9pnet_virtio 9p overlay |
      awk '$1 == "insmod" && !seen[$2]++ { print $2 }'); do
      cp -- "$module" "$image/tree/modules/$((number++))-${module##*/}"
    done
    cp -- "$init" "$(find "$kernel"/{,usr/}bin -name busybox -print -quit 2>/dev/null)" "$image/tree"
    ln -s -- "$kernel" "$image/tree/packages"
    (cd -- "$image/tree" && find . | ./busybox cpio -o -H newc 2>/dev/null) >"$image/initrd"
    # An emulated processor would take seconds to decompress the kernel.
    /usr/bin/python3 -c 'import lzma, sys
packed = sys.stdin.buffer.read()
sys.stdout.buffer.write(lzma.LZMADecompressor().decompress(packed[packed.index(b"\xfd7zXZ\0"):]))' \
      <"$kernel/boot/vmlinuz-$version" >"$image/vmlinux"
    touch -- "$image/complete"
  fi
  echo "$image"
)

# STEER_GUEST_RELEASE asks for a guest with that Debian release's kernel, whatever this machine has.
use_kernel_datapath() {
  export STEER_LAB_DATAPATH=kernel
  if [[ ${STEER_GUEST_RELEASE:-} ]] || ! has_kernel_datapath; then
    [[ $(uname -m) == x86_64 ]] ||
      fail 'the openvswitch module does not load, and the guest needs an x86-64 machine'
    need
    STEER_LAB_QEMU=$(unpack trixie qemu-system-x86 qemu-system-common qemu-system-data seabios)
    STEER_LAB_GUEST=$(guest_image "${STEER_GUEST_RELEASE:-bookworm}")
    export STEER_LAB_QEMU STEER_LAB_GUEST
  fi
}

use_newer_open_vswitch() {
  STEER_LAB_OVS=$(unpack trixie openvswitch-switch openvswitch-common)
  export STEER_LAB_OVS
  PATH=$STEER_LAB_OVS/programs:$PATH
}
