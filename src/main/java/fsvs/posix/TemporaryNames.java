package fsvs.posix;

import fsvs.tree.Bytes;
import java.util.HexFormat;

/** The names of files that are being written beside their place. No scan ever takes one for an entry. */
public final class TemporaryNames {
    private static final String PREFIX = ".fsvs-tmp-";

    private TemporaryNames() {}

    public static Bytes of(long token, int number) {
        return Bytes.of(PREFIX + HexFormat.of().toHexDigits(token) + "-" + number);
    }

    public static boolean matches(Bytes name) {
        return name.length() > PREFIX.length() + 17
                && name.at(0) == '.'
                && name.at(1) == 'f'
                && name.toString().matches("\\.fsvs-tmp-[0-9a-f]{16}--?[0-9]+");
    }
}
