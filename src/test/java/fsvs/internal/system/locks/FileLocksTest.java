package fsvs.internal.system.locks;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class FileLocksTest {
    private static final String TABLE = """
        1: POSIX  ADVISORY  WRITE 812 00:2a:257 0 EOF
        2: FLOCK  ADVISORY  WRITE 90 103:02:1311 0 EOF
        """;

    @ParameterizedTest
    @CsvSource({"0:42, 257, true", "259:2, 1311, true", "0:43, 257, false", "0:42, 25, false", "3:2, 1311, false"})
    void aLockIsFoundByItsDeviceAndInode(String device, long inode, boolean listed) {
        assertThat(FileLocks.lists(TABLE, device, inode)).isEqualTo(listed);
    }
}
