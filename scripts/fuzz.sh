#!/bin/sh
# Runs fuzz targets in turn, all of them if none is named.
#
#     scripts/fuzz.sh SECONDS [TARGET...]
#
# An input that fails lands in fuzz/artifacts. Once the fault is fixed, move it to fuzz/inputs.
set -eu
cd "$(dirname "$0")/.."
seconds=$1
shift

# shellcheck disable=SC2046 # one word a target
[ $# = 0 ] && set -- $(cargo fuzz list)
for target; do
    case $target in
    json) samples=tests/data/cases length=4096 ;;
    solutions) samples=formats/samples length=4096 ;;
    *) samples='' length=512 ;;
    esac
    mkdir -p "fuzz/corpus/$target"
    # With no sanitizer this needs no nightly compiler. Overflow checks and assertions stay on.
    cargo fuzz run --sanitizer none --codegen-units 16 "$target" \
        "fuzz/corpus/$target" "fuzz/inputs/$target" ${samples:+"$samples"} -- \
        -dict=fuzz/tokens.dict -max_len="$length" -len_control=0 \
        -max_total_time="$seconds" -print_final_stats=1
done
