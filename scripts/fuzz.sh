#!/bin/sh
# Runs fuzz targets in turn, all of them if none is named. SECONDS is CPU time, so a target gets as
# much on a busy machine as on a core of its own.
#
#     scripts/fuzz.sh SECONDS [TARGET...]
#
# An input that fails lands in fuzz/artifacts. Once the fault is fixed, move it to fuzz/inputs.
set -eu
cd "$(dirname "$0")/.."
seconds=$1
shift
host=$(rustc -vV | sed -n 's/^host: //p')

# shellcheck disable=SC2046 # one word a target
[ $# = 0 ] && set -- $(cargo fuzz list)
for target; do
    case $target in
    json) samples=tests/data/cases length=4096 ;;
    solutions) samples=formats/samples length=4096 ;;
    *) samples='' length=512 ;;
    esac
    mkdir -p "fuzz/corpus/$target" "fuzz/artifacts/$target"
    log=fuzz/target/$target.log
    # With no sanitizer this needs no nightly compiler. Overflow checks and assertions stay on.
    cargo fuzz build --sanitizer none --codegen-units 16 --target-dir fuzz/target "$target"
    # libFuzzer counts wall time, so it runs again, from the corpus that it left, for what is missing.
    used=0 runs=0
    while [ "$used" -lt "$seconds" ]; do
        (
            "fuzz/target/$host/release/$target" \
                "fuzz/corpus/$target" "fuzz/inputs/$target" ${samples:+"$samples"} \
                -artifact_prefix="fuzz/artifacts/$target/" -dict=fuzz/tokens.dict \
                -max_len="$length" -len_control=0 -max_total_time=$((seconds - used)) \
                -print_final_stats=1 && times
        ) >"$log" 2>&1 || { tail -n 60 "$log" >&2 && exit 1; }
        # The last line is the user and system time of the subshell's children, such as 1m2.5s.
        used=$(tail -n 1 "$log" | awk -F '[ms ]+' "{ print $used + int(60 * (\$1 + \$3) + \$2 + \$4 + 0.5) }")
        runs=$((runs + $(sed -n 's/^stat::number_of_executed_units: *//p' "$log")))
    done
    echo "$target: no finding in $runs executions and $used s of CPU time"
done
