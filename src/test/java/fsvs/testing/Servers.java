package fsvs.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts the real servers on loopback, inside a sandbox that stops them again. Each serves {@code $BOX/repo}. */
public final class Servers {
    private Servers() {}

    public static int freePort() {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static int started(Sandbox box, int port, String script) {
        box.start(script);
        box.await("(exec 3<>/dev/tcp/127.0.0.1/" + port + ")");
        return port;
    }

    /** svnserve, which lets anyone write unless the repository's configuration has been changed. Returns its port. */
    public static int svnserve(Sandbox box) {
        int port = freePort();
        box.sh(
                "grep -q '^anon-access' repo/conf/svnserve.conf || printf '[general]\\nanon-access = write\\n' > repo/conf/svnserve.conf");
        return started(
                box, port, "exec svnserve -d --foreground --listen-host 127.0.0.1 --listen-port " + port + " -r repo");
    }

    /** Apache as www-data, with the given configuration after the basics. Returns its port. */
    public static int apache(Sandbox box, String configuration) {
        int port = freePort();
        return started(box, port, "exec setsid -w " + apacheCommand(box, port, configuration));
    }

    /** Configures Apache for a port, and returns the command that runs it. */
    public static String apacheCommand(Sandbox box, int port, String configuration) {
        String modules = Stream.of(
                        "mpm_prefork",
                        "authz_core",
                        "authz_user",
                        "authn_core",
                        "authn_file",
                        "auth_basic",
                        "dav",
                        "dav_svn",
                        "ssl")
                .map(name -> "LoadModule " + name + "_module /usr/lib/apache2/modules/mod_" + name + ".so\n")
                .collect(Collectors.joining());
        box.sh("cat > apache" + port + ".conf <<END\n" + modules + """
                ServerName localhost
                Listen 127.0.0.1:%d
                User www-data
                Group www-data
                PidFile $BOX/apache%1$d.pid
                DefaultRuntimeDir $BOX
                ErrorLog $BOX/background.log
                %s
                END""".formatted(port, configuration));
        return "apache2 -f $BOX/apache" + port + ".conf -DFOREGROUND";
    }

    /** The command that logs in to {@link #sshd} at a port, and reads no file of this machine's. */
    public static String sshCommand(Sandbox box, int port) {
        return "ssh -F none -o BatchMode=yes -o KexAlgorithms=curve25519-sha256 -o IdentitiesOnly=yes -o UserKnownHostsFile="
                + box.path("ssh/known_hosts") + " -i " + box.path("ssh/key") + " -p " + port;
    }

    /** The command that starts the built executable in such a login, with the sandbox's conf area and spool. */
    public static String farFsvs(Sandbox box) {
        return Stream.of("FSVS_CONF", "FSVS_WAA", "FSVS_REPOS", "FSVS_JAVA_OPTIONS")
                .map(name -> name + "=" + box.environment().get(name) + " ")
                .collect(Collectors.joining("", "env ", Sandbox.EXECUTABLE.toString()));
    }

    /** OpenSSH, which lets root in with the ed25519 key {@code $BOX/ssh/key}. Its host key is in {@code $BOX/ssh/known_hosts}. Returns its port. */
    public static int sshd(Sandbox box) {
        int port = freePort();
        box.sh("""
                mkdir -m 700 ssh && cd ssh
                ssh-keygen -q -t ed25519 -N '' -f host && ssh-keygen -q -t ed25519 -N '' -f key
                echo "[127.0.0.1]:%d $(cat host.pub)" > known_hosts
                printf '%%s\\n' 'ListenAddress 127.0.0.1:%1$d' "HostKey $PWD/host" "AuthorizedKeysFile $PWD/key.pub" \\
                    'PidFile none' 'StrictModes no' 'UsePAM yes' 'PasswordAuthentication yes' > sshd_config
                """.formatted(port));
        // sshd insists on /run/sshd, which a private mount keeps off this machine.
        return started(
                box,
                port,
                "exec unshare -m sh -c 'mount -t tmpfs none /run && mkdir /run/sshd && exec /usr/sbin/sshd -D -e -f $BOX/ssh/sshd_config'");
    }
}
