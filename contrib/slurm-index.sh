#!/bin/sh
# Indexes the project in the current folder as a Slurm job array, and merges the shards.
# The script submits itself: once for the array, and once for the merge.
set -eu

usage() {
  cat <<'END'
Usage: slurm-index.sh SHARDS OUTPUT [OPTION...]

Indexes the project in the current folder in SHARDS jobs, and waits until they are merged into OUTPUT.
Each OPTION goes to `clindex index`. All nodes must see the project and OUTPUT's folder.

  CLINDEX         the program, if it is not `clindex` on the PATH
  CLINDEX_SBATCH  options for sbatch, such as "--partition=short --cpus-per-task=8 --mem=16G"
END
}

fail() {
  printf 'slurm-index.sh: %s\n' "$1" >&2
  exit 2
}

clindex=${CLINDEX:-clindex}

case ${1:-} in
  --shard)
    count=$2 parts=$3
    shift 3
    exec "$clindex" index --shard "$SLURM_ARRAY_TASK_ID/$count" -o "$parts/$SLURM_ARRAY_TASK_ID.part" \
      --jobs "${SLURM_CPUS_ON_NODE:-1}" "$@"
    ;;
  --merge)
    parts=$2 output=$3
    set -- "$parts"/*.part
    [ -e "$1" ] || fail "no shard was written."
    exec "$clindex" merge "$@" -o "$output"
    ;;
  -h | --help)
    usage
    exit
    ;;
esac

[ $# -ge 2 ] || {
  usage >&2
  exit 2
}
count=$1 output=$2
shift 2
case $count in "" | 0* | *[!0-9]*) fail "SHARDS must be a whole number above 0, not \"$count\"." ;; esac
case $output in /*) ;; *) output=$PWD/$output ;; esac
[ ! -d "$output" ] || fail "$output is a folder."
for program in sbatch "$clindex"; do
  command -v "$program" >/dev/null || fail "$program was not found."
done

# A new folder each time, so that no shard of an earlier run gets in.
parts=$(mktemp -d "$output.shards.XXXXXX") || fail "cannot make a folder beside $output."
logs=$(printf '%s' "$parts" | sed 's/%/%%/g')

submit() (
  set -f
  # shellcheck disable=SC2086
  sbatch --parsable ${CLINDEX_SBATCH:-} "$@"
)

array=$(submit --job-name=clindex --array="1-$count" --output="$logs/%a.log" "$0" --shard "$count" "$parts" "$@") || {
  rmdir "$parts"
  fail "Slurm did not take the jobs."
}
array=${array%%;*}
printf 'Submitted job %s with %s shards. The logs are in %s.\n' "$array" "$count" "$parts" >&2

# With afterok, a failed shard would keep the merge waiting for ever. This way, the merge names it.
if submit --job-name=clindex-merge --dependency="afterany:$array" --wait --output="$logs/merge.log" \
  "$0" --merge "$parts" "$output" >/dev/null; then
  # On a network file system, the log may not have arrived yet.
  cat "$parts/merge.log" 2>/dev/null || true
  rm -rf "$parts"
else
  cat "$parts/merge.log" >&2 || true
  fail "$output was not written. The finished shards and all logs are in $parts."
fi
