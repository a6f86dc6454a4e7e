#!/bin/sh
# Puts HFO Desk in this user's application menu.
#   install-launcher.sh [PROGRAM]   default: the hfodesk beside this script, else the one on PATH
#   install-launcher.sh --remove
set -eu

fail() {
    printf '%s\n' "$1" >&2
    exit 1
}

here=$(CDPATH='' cd -- "$(dirname -- "$0")" && pwd)
share=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$share/applications/hfodesk.desktop
icon=$share/icons/hicolor/scalable/apps/hfodesk.svg

if [ "${1:-}" = --remove ]; then
    rm -f -- "$entry" "$icon"
    echo "Removed HFO Desk from the application menu."
    exit
fi

program=${1:-$here/hfodesk}
[ $# -gt 0 ] || [ -f "$program" ] || program=$(command -v hfodesk || true)
[ -f "$program" ] && [ -x "$program" ] ||
    fail "Cannot find the program. Give its path, as in: $0 .venv/bin/hfodesk"
program=$(CDPATH='' cd -- "$(dirname -- "$program")" && pwd)/$(basename -- "$program")
# Desktops disagree on how a launcher escapes these.
case $program in
*[\"\`\$\\%=]*) fail "A launcher cannot start $program. Move it to a path without any of \" \` \$ \\ % =" ;;
esac

picture=$here/icon.svg
[ -f "$picture" ] || picture=$here/../../resources/icon.svg
mkdir -p -- "$(dirname -- "$entry")" "$(dirname -- "$icon")"
cp -- "$picture" "$icon"
{
    grep -v '^Exec=' "$here/hfodesk.desktop"
    printf 'Exec="%s" --no-terminal %%f\n' "$program"
} >"$entry"
echo "HFO Desk is now in the application menu."
