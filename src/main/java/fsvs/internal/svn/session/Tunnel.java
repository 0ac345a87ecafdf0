package fsvs.internal.svn.session;

import static java.util.Objects.requireNonNull;

import fsvs.internal.base.process.ProcessTree;
import fsvs.internal.base.process.ProgramRunner;
import fsvs.tree.Failure;
import java.io.File;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.internal.io.svn.ISVNConnector;
import org.tmatesoft.svn.core.internal.io.svn.SVNRepositoryImpl;
import org.tmatesoft.svn.core.internal.wc.SVNCompositeConfigFile;
import org.tmatesoft.svn.core.internal.wc.SVNConfigFile;

/** Reaches {@code svn+NAME://} through the command that {@code [tunnels]} gives, and {@code svn+ssh://} through the system's ssh. */
final class Tunnel implements ISVNConnector {
    private final Login login;
    private final SessionWatchdog watchdog;
    private @Nullable Process process;

    Tunnel(Login login, SessionWatchdog watchdog) {
        this.login = login;
        this.watchdog = watchdog;
    }

    @Override
    public void open(SVNRepositoryImpl repository) {
        SVNURL url = repository.getLocation();
        String destination = (url.getUserInfo() == null ? "" : url.getUserInfo() + "@") + url.getHost();
        if (destination.startsWith("-")) {
            throw new Failure("Refusing the host \"" + destination + "\": the tunnel would take it for an option.");
        }
        String command = command(url.getProtocol().substring("svn+".length()), url);
        Process started = ProgramRunner.shell("exec " + command + " \"$@\"", destination, "svnserve", "-t")
                .start();
        process = started;
        // The tunnel's child processes hold the pipes open too, so the whole tree is killed.
        watchdog.watch(() -> ProcessTree.kill(started));
    }

    /** A definition may start with {@code $VARIABLE}, which replaces the rest if it is set. */
    private String command(String name, SVNURL url) {
        String defined = new SVNCompositeConfigFile(
                        new SVNConfigFile(new File("/etc/subversion/config")),
                        new SVNConfigFile(new File(login.configDirectory(), "config")))
                .getPropertyValue("tunnels", name);
        String ssh = "$SVN_SSH ssh -q -o ConnectTimeout=30" + (login.prompt() == null ? " -o BatchMode=yes" : "")
                + (url.hasPort() ? " -p " + url.getPort() : "") + " --";
        String definition = defined != null ? defined.strip() : name.equals("ssh") ? ssh : "";
        String[] words = definition.split("\\s+", 2);
        if (words[0].startsWith("$")) {
            String value = login.environment().getOrDefault(words[0].substring(1), "");
            definition = value.isBlank() && words.length > 1 ? words[1] : value;
        }
        if (definition.isBlank()) {
            throw new Failure(
                    "No tunnel \"" + name + "\" is defined under [tunnels] in " + login.configDirectory() + "/config.");
        }
        return definition;
    }

    @Override
    public void handleExceptionOnOpen(SVNRepositoryImpl repository, SVNException exception) throws SVNException {
        String hint = "The tunnel gave no connection to svnserve; try the same login with ssh";
        throw new SVNException(exception.getErrorMessage().wrap(hint), exception);
    }

    @Override
    public boolean isConnected(SVNRepositoryImpl repository) {
        return process != null;
    }

    @Override
    public boolean isStale() {
        return false;
    }

    @Override
    public OutputStream getOutputStream() {
        return requireNonNull(process).getOutputStream();
    }

    @Override
    public InputStream getInputStream() {
        return requireNonNull(process).getInputStream();
    }

    @Override
    public void close(SVNRepositoryImpl repository) {
        if (process != null) {
            process.destroy();
        }
        process = null;
    }
}
