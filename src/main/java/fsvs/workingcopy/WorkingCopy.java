package fsvs.workingcopy;

import static java.util.Objects.requireNonNull;

import fsvs.config.ConfFolder;
import fsvs.config.Options;
import fsvs.config.UrlList;
import fsvs.disk.Disk;
import fsvs.internal.copy.state.OpenCopyHolder;
import fsvs.internal.settings.CopyLocation;
import fsvs.posix.HostFiles;
import fsvs.posix.HostPaths;
import fsvs.scan.Groups;
import fsvs.spool.Ledger;
import fsvs.spool.Spool;
import fsvs.tree.Failure;
import fsvs.tree.Monitor;
import fsvs.tree.TreePath;
import java.util.List;
import java.util.Map;

/** One tree with its settings, spool and connections, as the use cases of this package take it. It only reads. */
public final class WorkingCopy extends OpenCopyHolder implements AutoCloseable {
    private final Context context;
    private final CopyLocation place;

    /** The tree at a resolved path, which need not be a working copy yet. */
    public WorkingCopy(Context context, String root) {
        super(context.place(root));
        this.context = context;
        this.place = open().place();
    }

    /** The innermost working copy that holds all the paths, as the user wrote them; with none, the current directory. */
    public static WorkingCopy holding(Context context, List<String> paths) {
        String common = null;
        for (String path : paths.isEmpty() ? List.of(".") : paths) {
            String resolved = resolve(context, path);
            common = common == null ? resolved : common;
            while (HostPaths.within(common, resolved) == null) {
                common = HostPaths.parent(common);
            }
        }
        String root = context.locations().rootOf(requireNonNull(common));
        if (root == null) {
            requireNoCheckoutAbove(context, common);
            String conf = context.locations().conf();
            throw new Failure("Couldn't find a working copy with matching base.\nNone holds \"" + common
                    + "\"; \"fsvs setup DIR\" makes one."
                    + (HostFiles.isDirectory(conf)
                            ? ""
                            : "\nThe conf area \"" + conf + "\" does not exist; FSVS_CONF names another one."));
        }
        return new WorkingCopy(context, root);
    }

    /** A checkout stores its URLs last, so until then only its journals tell of it. */
    private static void requireNoCheckoutAbove(Context context, String path) {
        for (String above = path; ; above = HostPaths.parent(above)) {
            String folder = context.locations().spoolOf(above);
            if (HostFiles.exists(folder + "/install") || HostFiles.exists(folder + "/journal")) {
                throw new Failure("A checkout into \"" + above
                        + "\" is running, or was interrupted. If none is running, run it again.");
            }
            if (above.equals("/")) {
                return;
            }
        }
    }

    /** A symbolic link stands for itself, unless it lies in no working copy and may lead to one. */
    private static String resolve(Context context, String path) {
        String itself = HostPaths.realParent(path);
        return context.locations().rootOf(itself) != null ? itself : HostPaths.real(itself);
    }

    /** The place in this tree of a path as the user wrote it. */
    public TreePath pathOf(String given) {
        TreePath path = HostPaths.within(root(), resolve(context, given));
        if (path == null) {
            throw new Failure("\"" + given + "\" is not in the working copy \"" + root() + "\".");
        }
        return path;
    }

    public Context context() {
        return context;
    }

    public String root() {
        return place.root();
    }

    public ConfFolder conf() {
        return place.conf();
    }

    public Options options() {
        return place.options();
    }

    public Monitor monitor() {
        return place.monitor();
    }

    public Spool spool() {
        return place.spool();
    }

    public UrlList urls() {
        return open().urls().list();
    }

    public Groups groups() {
        return open().secrecy().groups();
    }

    /** The records as they are now. */
    public Ledger ledger() {
        return open().view().ledger();
    }

    /** The tree, knowing the hard links of the current ledger. */
    public Disk disk() {
        return open().view().disk();
    }

    /** Whether a path is on disk or has a record. */
    public boolean isKnown(TreePath path) {
        return open().view().record(path).isKnown() || disk().stat(path) != null;
    }

    public void requireKnown(TreePath path, String given) {
        if (!isKnown(path)) {
            throw new Failure("The entry '" + given + "' "
                    + (disk().hides(path)
                            ? "lies in a view of the kernel, which is never versioned."
                            : "was not found."));
        }
    }

    /** The variables that helper programs get for an entry. */
    public Map<String, String> variablesFor(TreePath entry) {
        return place.variablesFor(entry);
    }

    @Override
    public void close() {
        open().close();
    }
}
