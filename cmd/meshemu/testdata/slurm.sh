#!/bin/sh
# slurm.sh DIR COMMAND...: runs a command beside a one-node Slurm whose arrays hold 4 tasks.
# Only for new network, host-name and process namespaces.
set -eu
dir=$1
shift

hostname localhost
ip link set lo up
# Slurm's name look-ups fail on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

mungekey --create --keyfile "$dir/munge.key"
munged --force --key-file "$dir/munge.key" --socket "$dir/munge" --pid-file "$dir/munge.pid" \
	--log-file "$dir/munge.log" --seed-file "$dir/munge.seed"

export SLURM_CONF="$dir/slurm.conf"
cat >"$SLURM_CONF" <<EOF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$dir/munge
StateSaveLocation=$dir
SlurmdSpoolDir=$dir
SlurmctldPidFile=$dir/slurmctld.pid
SlurmdPidFile=$dir/slurmd.pid
SlurmctldLogFile=$dir/slurmctld.log
SlurmdLogFile=$dir/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
MaxArraySize=4
NodeName=localhost NodeAddr=127.0.0.1 CPUs=6
PartitionName=all Nodes=ALL Default=YES
EOF
slurmctld
slurmd

timeout 180 "$@" || {
	tail "$dir"/*.log
	exit 1
}
