package fsvs.internal.svn.fsfs.writer;

import fsvs.internal.svn.fsfs.RepositoryFolder;
import fsvs.tree.Bytes;
import fsvs.tree.Failure;
import java.io.File;
import java.util.Map;
import java.util.TreeMap;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNProperties;
import org.tmatesoft.svn.core.SVNPropertyValue;
import org.tmatesoft.svn.core.internal.io.fs.FSCommitEditor;
import org.tmatesoft.svn.core.internal.io.fs.FSCommitter;
import org.tmatesoft.svn.core.internal.io.fs.FSFS;
import org.tmatesoft.svn.core.internal.io.fs.FSRepository;
import org.tmatesoft.svn.core.internal.io.fs.FSTransactionInfo;
import org.tmatesoft.svn.core.internal.io.fs.FSTransactionRoot;
import org.tmatesoft.svn.core.io.ISVNEditor;
import org.tmatesoft.svn.core.io.SVNRepository;

/**
 * The commit as a transaction in Subversion's own form, for the start-commit and pre-commit hooks to look at with
 * {@code svnlook}. It is never committed: SVNKit takes the wrong kind of lock, syncs nothing, and on a full disk ignores
 * failed writes. Only its revision properties, which a hook may change, reach the repository.
 */
final class HookTransaction {
    private final FSFS store;
    private final String name;
    private final FSCommitEditor editor;

    /** One call of an editor. */
    interface Step {
        void on(ISVNEditor editor) throws SVNException;
    }

    HookTransaction(
            RepositoryFolder folder, SVNRepository session, long base, String key, Map<String, Bytes> properties)
            throws SVNException {
        this.store = new FSFS(new File(folder.root())) {
            @Override
            public String getAndIncrementTxnKey() {
                return key;
            }
        };
        store.setHooksEnabled(false);
        store.open();
        SVNProperties given = new SVNProperties();
        properties.forEach((property, value) -> given.put(property, value.toString()));
        FSTransactionInfo transaction = FSTransactionRoot.beginTransaction(base, 0, store);
        this.name = transaction.getTxnId();
        this.editor = new FSCommitEditor(
                session.getRepositoryPath(""), null, false, transaction, store, (FSRepository) session, given);
        take(to -> to.openRoot(base));
        if (!properties().entrySet().containsAll(properties.entrySet())) {
            throw cutOff(new IllegalStateException("properties were lost"));
        }
    }

    String name() {
        return name;
    }

    void take(Step step) throws SVNException {
        try {
            step.on(editor);
        } catch (RuntimeException e) {
            throw cutOff(e);
        }
    }

    private Failure cutOff(RuntimeException cause) {
        return new Failure(
                "The transaction for the hooks could not be written. Is the disk of \"" + store.getRepositoryRoot()
                        + "\" full?",
                cause);
    }

    /** The properties that the revision is to have. */
    Map<String, Bytes> properties() throws SVNException {
        SVNProperties stored = store.getTransactionProperties(name);
        Map<String, Bytes> properties = new TreeMap<>();
        for (String property : stored.nameSet()) {
            if (!property.matches("svn:(txn-.*|check-locks|check-ood|client-date)")) {
                properties.put(
                        property, Bytes.of(SVNPropertyValue.getPropertyAsBytes(stored.getSVNPropertyValue(property))));
            }
        }
        return properties;
    }

    void remove() throws SVNException {
        editor.abortEdit();
        FSCommitter.abortTransaction(store, name);
    }
}
