# Prints the MiB that a scheduler still allows this process, or nothing if there is no limit.
#
#     awk -v root=/sys/fs/cgroup -f memory.awk /proc/self/cgroup

# The number after `key` in a file, or without a key the file's only word.
function lookup(file, key,    line, words, count, found) {
    while ((getline line <file) > 0) {
        count = split(line, words, " ")
        if (key == "" || words[1] == key) found = words[count]
    }
    close(file)
    return found
}

function allow(mebibytes) {
    if (mebibytes < 1) mebibytes = 1
    if (!room || mebibytes < room) room = mebibytes
}

# A cgroup's limit holds for all those below it. Cached files do not count, as they can be dropped.
function climb(mount, path, limit_file, used_key,    limit) {
    do {
        limit = lookup(mount path "/" limit_file)
        # For no limit, version 2 has a word and version 1 has a huge number.
        if (limit ~ /^[0-9]+$/ && limit + 0 < 2 ^ 60)
            allow((limit - lookup(mount path "/memory.stat", used_key)) / 2 ^ 20)
    } while (sub("/[^/]*$", "", path))
}

{ path = $0; sub(/^[^:]*:[^:]*:/, "", path) }
/^0::/ { climb(root, path, "memory.max", "anon") }
/^[0-9]+:([^:]*,)?memory[,:]/ { climb(root "/memory", path, "memory.limit_in_bytes", "total_rss") }

END {
    # Slurm can also enforce its limit without a cgroup.
    granted = ENVIRON["SLURM_MEM_PER_NODE"] + 0
    if (!granted) granted = ENVIRON["SLURM_MEM_PER_CPU"] * ENVIRON["SLURM_CPUS_ON_NODE"]
    if (granted > 0) allow(granted)
    if (room) printf "%d\n", room
}
