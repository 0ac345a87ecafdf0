package fsvs.internal.system.installers;

import fsvs.internal.system.packages.PackageFormat;
import java.util.regex.Pattern;

/**
 * A package that a system is to have.
 *
 * @param architecture empty for the system's own
 * @param version the one that the old system had
 * @param requested whether it was asked for by name; if not, it is only held
 */
public record WantedPackage(
        PackageFormat format, String name, String architecture, String version, boolean requested, boolean held) {
    private static final Pattern NAME = Pattern.compile("\\w[\\w+.@-]*(?<!-)");

    /** Kernels with their modules and headers, boot loaders, and firmware. */
    private static final Pattern BOOT = Pattern.compile(String.join(
            "|",
            "linux(-(image|headers|modules|kbuild|compiler|signed|tools|generic|virtual|lowlatency|oem|aws|azure|gcp|kvm)(-.*)?)?",
            "linux-(lts|zen|hardened|rt)(-.*)?",
            "(proxmox-|pve-|raspberrypi-)?kernel(-(?!headers$|srpm|rpm).*)?",
            "(grub2?|shim|syslinux|u-boot|systemd-boot)(-.*)?",
            "grubby|extlinux|e?lilo|refind|limine|efibootmgr|raspberrypi-bootloader",
            "firmware-.*|.*-firmware(-.*)?|.*-(microcode|ucode)|microcode_ctl"));

    /** Whether a package belongs to the way in which a machine boots, which its installer has chosen for its hardware. */
    public static boolean isBootPackage(String name) {
        return BOOT.matcher(name).matches();
    }

    /** A name comes from a repository, and must not read as a flag, a file or a pattern. */
    public boolean hasPlainName() {
        return NAME.matcher(name).matches() && architecture.matches("(\\w[\\w-]*)?(?<!-)");
    }

    /** As its manager takes it. */
    public String id() {
        return architecture.isEmpty() ? name : name + (format == PackageFormat.RPM ? "." : ":") + architecture;
    }
}
