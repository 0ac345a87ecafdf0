package fsvs.internal.system.packages;

/**
 * One package in a package database.
 *
 * @param id as its manager lists it: {@code nginx}, {@code libc6:i386} or {@code httpd.x86_64}
 * @param state {@link #INSTALLED}, {@link #CONFIG_FILES}, or dpkg's word for an install that has not ended
 * @param requested whether it was asked for by name, and not brought by another
 */
public record InstalledPackage(
        PackageFormat format, String id, String version, String state, boolean requested, boolean held) {
    public static final String INSTALLED = "installed";

    /** The package was removed, and its config files stayed. */
    public static final String CONFIG_FILES = "config-files";

    /** The name without an architecture. */
    public String name() {
        int end = architectureStart();
        return end < 0 ? id : id.substring(0, end);
    }

    /** Empty where the id names none. */
    public String architecture() {
        int end = architectureStart();
        return end < 0 ? "" : id.substring(end + 1);
    }

    private int architectureStart() {
        return switch (format) {
            case DPKG -> id.indexOf(':');
            case RPM -> id.lastIndexOf('.');
            case PACMAN -> -1;
        };
    }

    public boolean isRemoved() {
        return state.equals(CONFIG_FILES);
    }
}
