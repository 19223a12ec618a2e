# Sourced by ./run and ./test. `prepare FILE` makes .venv if need be, and installs FILE unless it has been as it stands.
# The versions are those in constraints.txt, which have been tested.

prepare() {
    if [ ! -x .venv/bin/python ]; then
        for python in ${PYTHON:-python3 python3.13 python3.12 python3.11 python} ""; do
            if [ -z "$python" ]; then
                echo "Hawkes Explorer needs Python 3.11 or later. Install one, or name it: PYTHON=/path/to/python $0" >&2
                exit 1
            fi
            if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then break; fi
        done
        "$python" scripts/platforms.py || exit 1
        "$python" -m venv .venv || { rm -rf .venv; exit 1; }
    fi
    wanted=$(cat requirements.txt constraints.txt "$1" | cksum)
    if [ "$(cat ".venv/$1.done" 2>/dev/null)" != "$wanted" ]; then
        echo "Installing $1 into .venv. This happens once, and takes a minute or two." >&2
        .venv/bin/python -m pip install --quiet --disable-pip-version-check -r "$1" -c constraints.txt
        .venv/bin/python scripts/link_checkout.py
        echo "$wanted" >".venv/$1.done"
    fi
}
