package fsvs.internal.system.accounts;

import java.util.Set;

/**
 * A user, as far as logging in goes.
 *
 * @param groups the names of all its groups, the primary one included
 */
public record LoginAccount(
        String name, int uid, int gid, String home, String shell, boolean hasPassword, Set<String> groups) {
    /** Where distributions begin to number people. */
    static final int FIRST_REGULAR_ID = 1000;

    /** Whether its shell is one that a person can work in. An empty field stands for /bin/sh. */
    public boolean hasShell() {
        return !shell.matches(".*/(nologin|false|true|sync|halt|shutdown|git-shell)");
    }

    public boolean isSystemAccount() {
        return uid >= 0 && uid < FIRST_REGULAR_ID;
    }
}
