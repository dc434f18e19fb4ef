#!/bin/sh
# Runs a bundle under a real one-node Slurm, from a folder with a space in its name, and kills one
# array task. Needs root.
#
#     scripts/slurm-test.sh EBOOST
#
# The daemons listen on loopback and live in namespaces of their own, so none outlives this script.
set -eu
eboost=$(realpath "$1")
if [ $$ != 1 ]; then
    exec unshare --uts --pid --kill-child --mount-proc "$0" "$eboost"
fi
hostname localhost
PATH=$PATH:/usr/sbin
state=$(mktemp -d)
daemons=''
finish() {
    [ "$1" = 0 ] || tail -n 20 "$state"/*.log || :
    for daemon in $daemons; do
        kill -KILL "$daemon" || :
    done
    rm -rf "$state"
}
trap 'finish $?' EXIT
trap 'exit 130' INT TERM
cd "$state"

await() {
    for _ in $(seq 600); do
        eval "$1" && return
        sleep 0.2
    done
    echo "gave up waiting for: $1" >&2
    exit 1
}

chmod 755 .
mungekey --create --keyfile munge.key
munged --foreground --key-file munge.key --socket "$state/munge.socket" --pid-file munge.pid \
    --seed-file munge.seed 2>munged.log &
daemons=$!
await '[ -S munge.socket ]'
export SLURM_CONF="$state/slurm.conf"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$state/munge.socket
SlurmUser=root
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/spool
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=localhost Default=YES
END
mkdir controller spool
slurmctld -D >slurmctld.log 2>&1 &
daemons="$daemons $!"
slurmd -D >slurmd.log 2>&1 &
daemons="$daemons $!"
await 'sinfo --noheader --format=%T 2>/dev/null | grep -qx idle'

# The first task waits to be killed, as the model is too small to be caught in the act.
cat >cbc <<END
#!/bin/sh
[ "\$SLURM_ARRAY_TASK_ID" = 0 ] && [ ! -e '$state/started' ] && : >'$state/started' && sleep 600
exec cbc "\$@"
END
chmod +x cbc
export EBOOST_CBC="$state/cbc"

# Greedy pays 3 twice. Only the solver, and only with theta off, finds that both can share the 5.
cat >g.json <<END
{"root_eclasses": ["A", "B"], "nodes": {
  "a": {"op": "a", "eclass": "A", "cost": 3},
  "b": {"op": "b", "eclass": "B", "cost": 3},
  "f": {"op": "f", "eclass": "A", "cost": 0, "children": ["s"]},
  "g": {"op": "g", "eclass": "B", "cost": 0, "children": ["s"]},
  "s": {"op": "s", "eclass": "S", "cost": 5}}}
END
"$eboost" compile g.json --greedy --bundle 'my runs' --solver cbc --theta 1.25,off --seeds 2
job=$(sbatch --parsable 'my runs/job.sbatch')
await '[ -e started ]'
scancel --full --signal=KILL "${job}_0"
await '! squeue --noheader | grep -q .'
cat slurm-*.out
[ "$(find 'my runs/solutions' -name '*.sol' | wc -l)" = 3 ]
[ ! -e 'my runs/solutions/theta-1.25-seed-0.sol' ]
"$eboost" decode 'my runs' -o result.json
"$eboost" check g.json result.json
grep -q '"cost": *5[.,]' result.json
grep -q '"status": *"optimal"' result.json

# Again, from inside the folder: only the killed task has work to do.
(cd 'my runs' && sbatch --wait job.sbatch)
[ "$(cat 'my runs'/slurm-*.out | grep -c wrote)" = 1 ]
[ -e 'my runs/solutions/theta-1.25-seed-0.sol' ]
echo "The bundle ran under $(sinfo --version)."
