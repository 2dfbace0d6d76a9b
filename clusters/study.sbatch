#!/usr/bin/env bash
# Runs a study on Ray across the job's nodes. Near the time limit, the job requeues itself and then resumes.
# With alb on the PATH:  sbatch --nodes 4 --cpus-per-task 32 --time 4:00:00 study.sbatch DESIGN --out FOLDER
#SBATCH --job-name=alb
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -euo pipefail

# A short folder on each node, because the path of a socket is limited.
export RAY_TMPDIR=/tmp/alb-$SLURM_JOB_ID-${SLURM_RESTART_COUNT:-0}
RAY_AUTH_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 ALB_WAIT=${ALB_WAIT:-600}
export RAY_USAGE_STATS_REPORT_URL=${RAY_USAGE_STATS_REPORT_URL:-http://127.0.0.1:9}  # a head reports once even so
port=$((20000 + SLURM_JOB_ID % 10000))
address=$(hostname):$port
# Ports are left to the system, since other jobs may share a node.
cpus=${SLURM_CPUS_PER_TASK:-1}
node=(--block --num-cpus="$cpus" --disable-usage-stats --object-store-memory=200000000
    --min-worker-port=0 --max-worker-port=0 --dashboard-agent-listen-port=0)

stop() {
    # shellcheck disable=SC2046
    kill $(jobs -p) 2>/dev/null || true
    wait
    rm -rf "$RAY_TMPDIR"
}
trap stop EXIT
trap 'stop; scontrol requeue "$SLURM_JOB_ID"; exit' USR1

# Without this file in its home, Ray's head asks the cloud providers' metadata addresses where it is.
mkdir -m 700 "$RAY_TMPDIR" "$RAY_TMPDIR/home"
echo '{}' >"$RAY_TMPDIR/home/ray_bootstrap_config.yaml"
PYTHONUSERBASE=${PYTHONUSERBASE:-$HOME/.local} HOME=$RAY_TMPDIR/home \
    ray start --head --port="$port" --include-dashboard=false "${node[@]}" >/dev/null &
head=$!
until [ -e "$RAY_TMPDIR/ray/ray_current_cluster" ]; do
    kill -0 "$head"
    sleep 1
done

others=$((SLURM_JOB_NUM_NODES - 1))
if [ "$others" -gt 0 ]; then
    srun --nodes="$others" --ntasks="$others" --cpus-per-task="$cpus" --exclude="$SLURMD_NODENAME" \
        ray start --address="$address" "${node[@]}" >/dev/null &
fi
alb study "$@" --address "$address" --workers $((cpus * SLURM_JOB_NUM_NODES)) &
wait $!
