# scripts/build-packages fills the build root, and defines image_version and own_libraries.

# A start-up cache is valid only for the very runtime and jars that it saw, so nothing may strip, repack or redate them.
%global __os_install_post %{nil}
%global debug_package %{nil}
%global _build_id_links none
%global clamp_mtime_to_source_date_epoch 0
%global build_mtime_policy %{nil}
%global source_date_epoch_from_changelog 0
%global _binary_payload w1.zstdio

# The runtime's libraries are for no other program, and the documents' scripts are templates.
%global __requires_exclude ^(%{own_libraries})
%global __requires_exclude_from ^/usr/share/|[.]jar$
%global __docdir_path /usr/share/man

Name: fsvs-java
Version: %{image_version}
Release: 1
Summary: Versions a live file tree, with all its metadata, in Subversion
License: TMate AND Apache-2.0 AND BSD-2-Clause AND BSD-3-Clause AND BSL-1.0 AND MIT AND (GPL-2.0-only OR GPL-3.0-or-later) AND GPL-2.0-only WITH Classpath-exception-2.0
AutoProv: no
Requires: coreutils, diffutils, sed
Suggests: age, ca-certificates, openssh-clients
Conflicts: fsvs

%description
It keeps /etc or a whole system under version control without control files
in the tree, commits around package installs, and restores exactly. It is an
independent implementation that takes over from FSVS, and has its own Java
runtime. Nothing is versioned until you run "fsvs setup /etc".

# No scriptlets: installing starts nothing, and removing touches neither history nor settings.
%files
%defattr(-,root,root,-)
/usr/bin/fsvs
/usr/lib/fsvs
/usr/share/man/*/*
/usr/share/bash-completion/completions/fsvs
/usr/share/zsh/vendor-completions/_fsvs
%dir /usr/share/doc/fsvs-java
%doc /usr/share/doc/fsvs-java/README.md
%doc /usr/share/doc/fsvs-java/docs
%doc /usr/share/doc/fsvs-java/etc-templates
%doc /usr/share/doc/fsvs-java/spool-layout
%license /usr/share/doc/fsvs-java/copyright
%license /usr/share/doc/fsvs-java/licences
%license /usr/share/doc/fsvs-java/SVNKit-LICENSE.txt
