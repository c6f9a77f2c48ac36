#!/usr/bin/env bash
# Makes every file of this folder again: reports/make.sh MCNC_FOLDER ISCAS89_FOLDER
set -euo pipefail
mcnc="$(cd "${1:?name the folder of the MCNC circuits}" && pwd)"
iscas89="$(cd "${2:?name the folder of the ISCAS 89 circuits, as BLIF}" && pwd)"
reports="$(cd "$(dirname "$0")" && pwd)"
if [ -z "${MAJMAP:-}" ]; then
    cargo build --release --manifest-path "$reports/../Cargo.toml"
    MAJMAP="$reports/../target/release/majmap"
fi
scratch="$(mktemp -d)"
trap 'rm -rf "$scratch"' EXIT

# The page names its command, so that runs on short paths.
cd "$scratch"
ln -s "$mcnc" mcnc
ln -s "$iscas89" iscas89
study() {
    local name="$1"
    shift
    "$MAJMAP" compare "$@" --tech swd-routed,cmos-placed --basis maj --emit none \
        --vary swd-routed.output.energy=0.01..10 --vary swd-routed.cell.energy=0.0006..0.06 --out study
    rm -rf study/store study/.written study/study.json study/results.json "${reports:?}/$name"
    mv study "$reports/$name"
}
study mcnc mcnc --no-ladder
study iscas85 mcnc/C*.blif --ladder
study iscas89 iscas89/s{27,298,344,386,526,820,1196,1488}.blif --sequential --ladder

mkdir -p "$reports/layouts"
"$MAJMAP" map gen:adder:4 --tech swd-routed -o "$reports/layouts/swd-routed.svg"
"$MAJMAP" map gen:adder:2 --tech swd-pipelined -o "$reports/layouts/swd-pipelined.svg"

mkdir -p "$reports/present" "$reports/qca"
cd "$reports/present"
"$MAJMAP" map gen:present-sbox --tech rram -o sbox.plim -o sbox.svg --json >sbox.json
"$MAJMAP" map gen:present80 --tech rram --blocks -o present80.svg --json >present80.json
"$MAJMAP" map gen:present80-round --tech rram-crossbar --sequential --blocks -o round.svg --json >round.json

cd "$reports/qca"
for circuit in full-adder adder:4 multiplier:2 parity:4 present-sbox; do
    "$MAJMAP" map "gen:$circuit" --tech qca -o "${circuit/:/-}.svg"
done
