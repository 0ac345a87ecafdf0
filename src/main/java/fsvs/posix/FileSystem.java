package fsvs.posix;

/**
 * The result of {@code statfs}.
 *
 * @param type the kernel's magic number for the kind of file system
 * @param free the bytes that this user can still write
 */
public record FileSystem(int type, long blockSize, long free) {
    /** Whether its entries are a view of the running kernel. Devtmpfs is not among them: it holds real device nodes. */
    public boolean isKernelView() {
        return switch (type) {
            case 0x9fa0, // proc
                    0x62656572, // sysfs
                    0x27e0eb, // cgroup
                    0x63677270, // cgroup2
                    0x7655821, // resctrl
                    0x1cd1, // devpts
                    0x19800202, // mqueue
                    0x958458f6, // hugetlbfs
                    0x64626720, // debugfs
                    0x74726163, // tracefs
                    0x73636673, // securityfs
                    0xf97cff8c, // selinuxfs
                    0x43415d53, // smackfs
                    0x5a3c69f0, // apparmorfs
                    0x62656570, // configfs
                    0x6165676c, // pstore
                    0xde5e81e4, // efivarfs
                    0xcafe4a11, // bpf
                    0x42494e4d, // binfmt_misc
                    0x65735543, // fusectl
                    0x6e667364, // nfsd
                    0x67596969, // rpc_pipefs
                    0x6c6f6f70, // binder
                    0xabba1974 -> // xenfs
                true;
            default -> false;
        };
    }

    /** Whether it is known to change only through this kernel, which a network's or a FUSE program's need not. */
    public boolean isLocal() {
        return switch (type) {
            case 0xef53, // ext2, ext3, ext4
                    0x58465342, // xfs
                    0x9123683e, // btrfs
                    0xf2f52010, // f2fs
                    0x2fc12fc1, // zfs
                    0xca451a4e, // bcachefs
                    0x794c7630, // overlayfs
                    0x01021994, // tmpfs
                    0x858458f6 -> // ramfs
                true;
            default -> false;
        };
    }

    /** The room that a file of this size takes. */
    public long roundedUp(long size) {
        return Math.ceilDiv(size, blockSize) * blockSize;
    }
}
