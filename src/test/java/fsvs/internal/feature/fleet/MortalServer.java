package fsvs.internal.feature.fleet;

import fsvs.testing.Sandbox;
import fsvs.testing.Servers;
import java.util.concurrent.atomic.AtomicInteger;

/** svnserve or Apache on {@code $BOX/repo}, which can be killed with all its children and started again on its port. */
final class MortalServer {
    private final Sandbox box;
    private final int port = Servers.freePort();
    private final String protocol;
    private final String command;
    private final AtomicInteger transitions = new AtomicInteger();
    private Process process;

    MortalServer(Sandbox box, String protocol) {
        this.box = box;
        this.protocol = protocol;
        // The hook holds back the answer, so that kills also fall between a commit and its acknowledgement.
        box.sh("""
                svnadmin create repo; printf '[general]\\nanon-access = write\\n' > repo/conf/svnserve.conf
                printf '#!/bin/sh\\nexec /bin/sleep 0.3\\n' > repo/hooks/post-commit; chmod +x repo/hooks/post-commit
                chown -R www-data repo
                """);
        command = protocol.equals("svn")
                ? "svnserve -d --foreground --listen-host 127.0.0.1 --listen-port " + port + " -r repo"
                : Servers.apacheCommand(
                        box,
                        port,
                        "Mutex fcntl:$BOX\nMaxSpareServers 256\n<Location />\nDAV svn\nSVNPath $BOX/repo\n</Location>");
        start();
    }

    private void start() {
        process = box.start("exec setsid " + command);
        box.await(connection());
    }

    private String connection() {
        return "(exec 3<>/dev/tcp/127.0.0.1/" + port + ")";
    }

    String url(String path) {
        return protocol + "://127.0.0.1:" + port + "/" + path;
    }

    void killAndRestart() {
        transitions.incrementAndGet();
        box.sh("kill -KILL -- -" + process.pid());
        process.onExit().join();
        box.await("! " + connection());
        start();
        transitions.incrementAndGet();
    }

    /** Waits until it is up, and returns how often it has been killed. */
    int life() throws InterruptedException {
        for (int seen = transitions.get(); ; seen = transitions.get()) {
            if (seen % 2 == 0) {
                return seen / 2;
            }
            Thread.sleep(50);
        }
    }

    boolean isStillIn(int life) {
        return transitions.get() == 2 * life;
    }
}
