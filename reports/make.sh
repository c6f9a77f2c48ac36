#!/usr/bin/env bash
# Makes every file of this folder again: reports/make.sh MCNC_FOLDER
set -euo pipefail
mcnc="$(cd "${1:?name the folder of the MCNC circuits}" && pwd)"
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
"$MAJMAP" compare mcnc --tech swd,cmos --emit none --sweep swd.output.energy=0.01,0.1,0.3,1,2.7,10 --out study
rm -rf study/store study/study.json study/results.json "$reports/mcnc"
mv study "$reports/mcnc"

mkdir -p "$reports/present" "$reports/qca"
cd "$reports/present"
"$MAJMAP" map gen:present-sbox --tech rram -o sbox.plim -o sbox.svg --json >sbox.json
"$MAJMAP" map gen:present80 --tech rram --overwrite-inputs -o present80.svg --json >present80.json

cd "$reports/qca"
for circuit in full-adder adder:4 multiplier:2 parity:4 present-sbox; do
    "$MAJMAP" map "gen:$circuit" --tech qca -o "${circuit/:/-}.svg"
done
