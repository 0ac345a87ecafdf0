package fsvs.peer.archive;

import static java.util.Objects.requireNonNull;

import fsvs.peer.exchange.Supply;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.posix.OpenFile;
import fsvs.tree.Content;
import fsvs.tree.Entry;
import fsvs.tree.Md5;
import java.io.InputStream;

/** The checked contents of a package, each in a file that is named after its MD5. */
public record Stock(Orders orders, String folder) implements Supply {
    /** Reads the rest of the package, in place of whatever an interrupted run has left. */
    public void fill(PackageReader reader) {
        clear();
        HostFiles.makeDirectories(folder, 0700, 0700);
        reader.contents(orders, (md5, copy) -> {
            try (OpenFile file = HostFiles.openOrCreate(fileOf(md5))) {
                copy.to(file.output());
            }
        });
    }

    public void clear() {
        HostFiles.removeTree(folder);
    }

    @Override
    public boolean has(Md5 md5) {
        return orders.carried().containsKey(md5);
    }

    @Override
    public InputStream open(Entry file) {
        Md5 md5 = ((Content.File) file.content()).md5();
        return requireNonNull(HostFiles.open(fileOf(md5))).input(Long.MAX_VALUE);
    }

    private String fileOf(Md5 md5) {
        return HostPaths.join(folder, md5.toString());
    }
}
