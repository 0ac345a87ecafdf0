# A system in $BOX/m that the real dpkg and rpm install small packages into. Tests source this, and start in its /etc.
system=$BOX/m
mkdir -p "$system"/{etc,var/lib/dpkg/{info,updates}} "$BOX/archives"
[ -e "$system/var/lib/dpkg/status" ] || touch "$system/var/lib/dpkg/status"
[ -e "$system/etc/passwd" ] || { echo root:x:0:0::/root:/bin/sh >"$system/etc/passwd"; echo root:x:0: >"$system/etc/group"; }
cd "$system/etc"

# Three settings, far enough apart to merge.
settings() { printf '%s\n' "port $1" '#' '#' '#' "workers $2" '#' '#' '#' "log $3"; }

# NAME VERSION PORT WORKERS LOG: builds a package with the conffile /etc/NAME.conf. POSTINST is its script, MODE the file's.
deb() {
    local tree=$BOX/build/$1-$2
    mkdir -p "$tree"/{DEBIAN,etc}
    settings "${@:3}" >"$tree/etc/$1.conf"
    chmod "${MODE:-644}" "$tree/etc/$1.conf"
    echo "/etc/$1.conf" >"$tree/DEBIAN/conffiles"
    printf '%s\n' "Package: $1" "Version: $2" 'Architecture: all' 'Maintainer: none' 'Description: a sample' >"$tree/DEBIAN/control"
    if [ -n "${POSTINST:-}" ]; then
        printf '#!/bin/sh -e\n%s\n' "$POSTINST" >"$tree/DEBIAN/postinst"
        chmod 755 "$tree/DEBIAN/postinst"
    fi
    dpkg-deb -Znone --build "$tree" "$BOX/archives/$1_$2_all.deb" >/dev/null
}

system_dpkg() { dpkg --root="$system" --log=/dev/null --force-script-chrootless --force-unsafe-io "$@" >/dev/null 2>&1; }

# As deb, and installs it without hooks. KEEP is old or new.
bare() { deb "$@"; system_dpkg "--force-conf${KEEP:-old}" -i "$BOX/archives/$1_$2_all.deb"; }

# Runs a command between the two hooks, as a package manager would.
hooked() {
    fsvs hook pre-install "$system/etc"
    "$@" || true
    fsvs hook post-install "$system/etc"
}

get() { hooked bare "$@"; }

# As bare, for rpm. CONFIG is the file's directive.
bare_rpm() {
    mkdir -p "$BOX/rpm"
    settings "${@:3}" >"$BOX/rpm/text"
    cat >"$BOX/rpm/spec" <<END
Name: $1
Version: $2
Release: 1
Summary: a sample
License: none
BuildArch: noarch
%define __spec_install_post %{nil}
%description
%install
install -D -m 644 $BOX/rpm/text %{buildroot}/etc/$1.conf
%files
${CONFIG:-%config(noreplace)} /etc/$1.conf
END
    rpmbuild -bb --quiet --define "_topdir $BOX/rpm" --define "_rpmdir $BOX/archives" "$BOX/rpm/spec" >/dev/null 2>&1
    rpm --root "$system" --dbpath /var/lib/rpm --nodeps -U "$BOX/archives/noarch/$1-$2-1.noarch.rpm" 2>/dev/null
}

set_up() { fsvs setup -q --no-hooks "$system/etc" "$@"; }

# The package "store" in version 1, under version control, with its port changed to 99.
edited_store() {
    bare store 1 1 1 1
    set_up "$@"
    sed -i 's/port 1/port 99/' store.conf
    fsvs commit -q -m port
}
