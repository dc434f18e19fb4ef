#!/bin/sh
# Runs bundles under a real one-node Slurm, from a folder with a space in its name: one task is
# killed, one is preempted, requeued and then signalled through its batch script alone, one is killed
# after it has saved a point, and one bundle has more tasks than an array. Then it runs seeds as an
# array, and merges them. Needs root, CBC, and gurobipy in EBOOST_PYTHON or .deps/venv.
#
#     scripts/slurm-test.sh EBOOST
#
# The daemons listen on loopback and live in namespaces of their own, so none outlives this script.
set -eu
eboost=$(realpath "$1")
export EBOOST_PYTHON="${EBOOST_PYTHON:-$PWD/.deps/venv/bin/python}"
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
SelectTypeParameters=CR_CPU_Memory
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
JobRequeue=0
SlurmdParameters=config_overrides
MailProg=/bin/true
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8192
PartitionName=all Nodes=localhost Default=YES
PartitionName=urgent Nodes=localhost PriorityTier=2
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

# Slurm refuses an array of 1002, and takes the bundle of as many tasks.
if sbatch --hold --array=0-1001 --wrap=true 2>/dev/null; then exit 1; fi
"$eboost" compile g.json --bundle large --solver cbc --theta 2,off --seeds 501
job=$(sbatch --parsable --hold large/job.sbatch)
scontrol show job "$job" | grep -q MinMemoryNode=2G
scancel "$job"

# Greedy loses much on classes 101 and 102, so CBC soon beats it. The tangle beside them takes hours to prove.
awk 'function draw(n) { x = x * 16807 % 2147483647; return x % n }
function node(class, cost, children) {
    printf "%s\"n%d\": {\"op\": \"f\", \"eclass\": %d, \"cost\": %d, \"children\": [%s]}\n",
        (nodes ? "," : ""), nodes, class, cost, children
    nodes++
}
BEGIN {
    x = 1
    print "{\"root_eclasses\": [0, 1, 2, 3, 4, 5, 101, 102], \"nodes\": {"
    for (class = 0; class < 64; class++) {
        node(class, class % 2 || class < 6 ? 60 + draw(30) : 10 + draw(20), "")
        for (i = 0; i < 4; i++) node(class, 1 + draw(8), 6 + draw(58) "," 6 + draw(58))
    }
    node(100, 5000, "")
    for (class = 101; class <= 102; class++) { node(class, 4000, ""); node(class, 0, 100) }
    print "}}"
}' >hard.json
unset EBOOST_CBC
"$eboost" compile hard.json --greedy --bundle hard --solver cbc --solver-time-limit 600
task=hard/solutions/theta-off-seed-0
cost() {
    "$eboost" decode "$1" | sed -n 's/.*"cost": *\([0-9]*\).*/\1/p' | head -n 1
}
# The solver's log is awaited, so it must not be buffered.
job=$(stdbuf -oL sbatch --parsable --output=hard.out hard/job.sbatch)
await "grep -q 'Integer solution of [5-7][0-9][0-9][0-9] ' $task.log 2>/dev/null"
sbatch --wait --partition=urgent --exclusive --mem=1 --output=/dev/null --wrap=true
cat hard.out
grep -q 'stopped early' hard.out
kept=$(cost $task.sol)
[ "$kept" -lt "$(cost hard/theta-off.start.txt)" ]

# Slurm would let the requeued job wait for two minutes.
await "squeue --noheader --states=PENDING --jobs=$job | grep -q ."
scontrol update "JobId=${job}_0" StartTime=now
await "[ -e $task-run-1.sol ] && grep -q 'Cbc0045I MIPStart provided' $task.log 2>/dev/null"
scontrol show job "$job" | grep -q Restarts=1
[ "$(cost hard/state/theta-off-seed-0.start.txt)" = "$kept" ]
await "grep -q 'Integer solution of $kept ' $task.log"
# Under the default proctrack/cgroup, only the batch script gets a signal. This does the same.
scancel --batch --signal=USR1 "$job"
await '! squeue --noheader | grep -q .'
cat hard.out
[ "$(grep -c 'stopped early' hard.out)" = 2 ]
[ "$(cost $task.sol)" -le "$kept" ]
"$eboost" decode hard -o result.json
"$eboost" check hard.json result.json

# SIGKILL leaves the points that Gurobi has saved. Its memory limit is four fifths of the job's.
"$eboost" compile hard.json --greedy --bundle killed --solver gurobi --solver-memory 1G
task=killed/solutions/theta-off-seed-0
start=$(cost killed/theta-off.eboost)
job=$(sbatch --parsable --output=killed.out killed/job.sbatch)
await "[ -e $task.sol ] && [ \"\$(cost $task.sol 2>/dev/null)\" -lt $start ]"
# scancel would send SIGTERM first. This kills the task's processes as the kernel would.
# shellcheck disable=SC2046 # one word a process
kill -KILL $(scontrol listpids "$job" | awk 'NR > 1 { print $1 }') || :
await '! squeue --noheader | grep -q .'
if grep -q SolutionInfo $task.sol; then exit 1; fi
grep -q 'SoftMemLimit to value 0.859' $task.log
[ "$(cost killed)" -lt "$start" ]

# Seeds as an array, merged by a job that waits for them. These are the lines of docs/resuming.md.
ln -s "$eboost" eboost
PATH=$PATH:$state
# shellcheck disable=SC2016 # each task expands its own number
seeds=$(sbatch --parsable --array=0-3 --mem=1G --wrap='s=$SLURM_ARRAY_TASK_ID
    eboost extract hard.json --seed $s --time-limit 1 --from $s.json --checkpoint $s.json')
sbatch --wait --dependency="afterany:$seeds" --mem=1G --wrap='
    eboost extract hard.json --from 0.json --from 1.json --from 2.json --from 3.json -o best.json'
"$eboost" check hard.json best.json
cost_of() {
    sed -n 's/.*"cost": *\([0-9]*\).*/\1/p' "$1"
}
for seed in 0 1 2 3; do
    [ "$(cost_of best.json)" -le "$(cost_of $seed.json)" ]
done
echo "The bundles and the seeds ran under $(sinfo --version)."
