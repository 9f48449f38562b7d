#!/bin/bash
# Records the lab's busy program in a QEMU guest, for benchmarks. It needs what docs/drivers.md and docs/agent.md list.
# Usage: record-guest.sh OUTPUT ftrace|tables|deep ROUNDS      (the kprobe script, or a level of the agent)
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
[ $# = 3 ] || { echo "usage: $0 OUTPUT ftrace|tables|deep ROUNDS" >&2; exit 2; }
output=$1 recorder=$2 rounds=$3
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Under emulation the kernel makes events faster than they are written out, so each buffer must hold nearly all.
if [ "$recorder" = ftrace ]; then
	guest=$("$root/lab/build.sh" 6.12)
	"$root/fdledger" probes --btf "$guest/vmlinuz" > "$work/recorder.sh"
	echo "sh /recorder.sh -b 393216 -- busy $rounds" > "$work/scenario"
	LAB_THREADS=single "$root/lab/boot.sh" "$guest" "$work/scenario" "$work/recorder.sh=/recorder.sh" > "$output"
else
	echo "fdledger-agent --level $recorder --ring-kib 262144 -- busy $rounds" > "$work/scenario"
	"$root/lab/agent/run" 6.12 "$work/scenario" > "$output"
fi
