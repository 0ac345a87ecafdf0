package fsvs.repository;

import fsvs.internal.svn.encoding.AclCodec;
import fsvs.posix.Accounts;
import fsvs.tree.Bytes;

/** POSIX ACLs as text such as {@code user::6,user:1000 alice:4,mask::4}. */
public final class AclText {
    private AclText() {}

    public static String encode(Bytes binary, Accounts accounts) {
        return AclCodec.encode(binary, accounts);
    }
}
