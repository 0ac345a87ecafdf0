package fsvs.internal.system.packages;

import java.util.Locale;

/** The package manager that a package belongs to. */
public enum PackageFormat {
    DPKG,
    RPM,
    PACMAN;

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
