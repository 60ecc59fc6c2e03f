#!/usr/bin/env bash
# Tries the committed project on a bare Debian 13, which is what Raspberry Pi OS is built from. Run it as root.
#
#   scripts/try-debian.sh ROOT [arm64]
#
# On this machine's own architecture it runs `npm start` and `npm test`. Another needs qemu-user-static and is slow, so
# there it runs the set-up, the filters and a video. ROOT is kept, and a second run reuses it.
set -euo pipefail

root=$(realpath -m "${1:?usage: try-debian.sh ROOT [arm64]}")
native=$(dpkg --print-architecture)
architecture=${2:-$native}
project=$(realpath "$(dirname "$0")/..")

# In a mount namespace of its own, so that nothing stays mounted under ROOT afterwards.
if [[ -z ${HALFLIGHT_UNSHARED:-} ]]; then HALFLIGHT_UNSHARED=1 exec unshare --mount "$0" "$@"; fi

inside() {
  chroot "$root" env -i HOME=/root LANG=C.UTF-8 TERM=xterm-256color PATH=/usr/sbin:/usr/bin \
    DEBIAN_FRONTEND=noninteractive NODE_EXTRA_CA_CERTS=/etc/host-certificates.crt bash -euc "$1"
}

if [[ $architecture != "$native" ]]; then
  command -v qemu-aarch64-static >/dev/null || apt-get install -y qemu-user-static
  # systemd does this at boot; a container has to do it by hand.
  mountpoint -q /proc/sys/fs/binfmt_misc || mount -t binfmt_misc binfmt_misc /proc/sys/fs/binfmt_misc
  [[ -e /proc/sys/fs/binfmt_misc/qemu-aarch64 ]] || cat /usr/lib/binfmt.d/qemu-aarch64.conf >/proc/sys/fs/binfmt_misc/register
fi

if [[ ! -e $root/.bootstrapped ]]; then
  command -v debootstrap >/dev/null || apt-get install -y debootstrap
  debootstrap --variant=minbase --arch="$architecture" trixie "$root"
  touch "$root/.bootstrapped"
fi
cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
cp -L /etc/ssl/certs/ca-certificates.crt "$root/etc/host-certificates.crt"
mount -t proc proc "$root/proc"
mount --rbind /dev "$root/dev"
inside 'command -v npm || { apt-get update && apt-get install -y --no-install-recommends nodejs npm; }'

mkdir -p "$root/root/halflight" "$root/root/shared"
git -C "$project" archive HEAD | tar -x -C "$root/root/halflight"
if [[ -d $project/../shared ]]; then mount --bind -o ro "$project/../shared" "$root/root/shared"; fi

if [[ $architecture == "$native" ]]; then
  # `script` gives it a terminal. It is sent q once it has drawn a picture.
  inside '
    cd /root/halflight && : > /tmp/screen
    { until grep -q ▀ /tmp/screen || grep -q "Script done" /tmp/screen; do sleep 1; done; printf q; sleep 3; } |
      script --quiet --flush --return --command "stty cols 100 rows 30; npm start" /tmp/screen >/dev/null ||
      { tail -n 40 /tmp/screen; exit 1; }
    grep -q ▀ /tmp/screen && echo "npm start drew a picture and quit."
    node bin/halflight.js doctor
    npm test'
else
  inside '
    cd /root/halflight && npm run setup
    node bin/halflight.js snap /tmp/demo.png --source demo
    for name in warm cool sketch cartoon; do node bin/halflight.js filter $name /tmp/demo.png /tmp/$name.png; done
    ffmpeg -v error -y -f lavfi -i testsrc2=d=1 -f lavfi -i sine=d=1 /tmp/clip.mkv
    node bin/halflight.js filter warm /tmp/clip.mkv /tmp/clip.mp4
    node bin/halflight.js snap /tmp/clip.png --source /tmp/clip.mp4
    node bin/halflight.js doctor'
fi
