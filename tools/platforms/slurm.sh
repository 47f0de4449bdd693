#!/bin/sh
# Runs test-slurm.R on a Slurm of one node. Needs root, and Debian's slurm-wlm, munge and iproute2.
set -eu

if [ "${1:-}" != inside ]; then
  for program in slurmctld slurmd munged ip; do
    if [ "$(id -u)" -ne 0 ] || ! command -v "$program" >/dev/null; then
      echo "This needs root, and Debian's packages slurm-wlm, munge and iproute2." >&2
      exit 1
    fi
  done
  state=$(mktemp -d)
  trap 'rm -rf "$state"' EXIT
  trap 'exit 130' INT TERM
  # These namespaces have no network but their own loopback, and their processes end with the test.
  unshare --net --uts --pid --mount-proc --kill-child sh "$0" inside "$state"
  exit
fi

state=$2
ip link set lo up
# Slurm resolves no address at all unless the machine has one besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo
hostname localhost
chmod 755 "$state"

head -c 128 /dev/urandom >"$state/munge.key"
chmod 600 "$state/munge.key"
munged --key-file="$state/munge.key" --socket="$state/munge.socket" --pid-file="$state/munge.pid" \
  --log-file="$state/munge.log" --seed-file="$state/munge.seed"

# Jobs are not bound to their CPUs, so only the package keeps them from using more.
export SLURM_CONF="$state/slurm.conf"
cat >"$SLURM_CONF" <<EOF
ClusterName=check
SlurmctldHost=localhost(127.0.0.1)
AuthInfo=socket=$state/munge.socket
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/controller.pid
SlurmdPidFile=$state/node.pid
SlurmctldLogFile=$state/controller.log
SlurmdLogFile=$state/node.log
MailProg=/bin/true
MpiDefault=none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=all Nodes=ALL Default=YES State=UP
EOF
slurmctld
slurmd

tries=0
until [ "$(timeout 2 sinfo --noheader --format=%T)" = idle ]; do
  tries=$((tries + 1))
  if [ "$tries" -gt 30 ]; then
    tail "$state"/*.log >&2
    echo "Slurm did not start." >&2
    exit 1
  fi
  sleep 1
done

TMPDIR=$state Rscript "$(dirname "$0")/test-slurm.R"
