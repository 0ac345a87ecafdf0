package fsvs.internal.svn.session;

import static java.nio.charset.StandardCharsets.UTF_8;

import fsvs.posix.HostFiles;
import fsvs.tree.Md5;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.tmatesoft.svn.core.SVNException;
import org.tmatesoft.svn.core.SVNURL;
import org.tmatesoft.svn.core.internal.util.SVNSSLUtil;
import org.tmatesoft.svn.core.internal.wc.ISVNHostOptions;
import org.tmatesoft.svn.core.internal.wc.SVNWCProperties;

/**
 * Decides on a server's certificate as {@code svn} does: it is one that was accepted for good, or it is signed by a
 * trusted authority and names the host. SVNKit's own check does not look at the name.
 */
record ServerTrust(String configDirectory, SVNURL url, ISVNHostOptions options) implements X509TrustManager {
    private static final List<String> SYSTEM_BUNDLES =
            List.of("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem");
    private static final int DNS_NAME = 2;
    private static final int IP_ADDRESS = 7;

    @Override
    public void checkServerTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        try {
            if (!isAccepted(chain[0])) {
                authorities().checkServerTrusted(chain, algorithm);
                if (namesOf(chain[0]).stream().noneMatch(this::isHost)) {
                    throw new CertificateException("it is issued for another host");
                }
            }
        } catch (GeneralSecurityException | IOException | SVNException e) {
            Throwable cause = e;
            while (cause.getCause() != null) {
                cause = cause.getCause();
            }
            throw new SVNSSLUtil.CertificateNotTrustedException(
                    "The certificate of " + url.getHost() + " is not trusted (" + cause.getMessage()
                            + "). Name its authority as ssl-authority-files in " + configDirectory + "/servers.",
                    e);
        }
    }

    private boolean isAccepted(X509Certificate certificate) throws SVNException, CertificateException {
        File stored = new File(configDirectory + "/auth/svn.ssl.server/"
                + Md5.of(("https://" + url.getHost() + ":" + url.getPort()).getBytes(UTF_8)));
        String text = stored.isFile() ? new SVNWCProperties(stored, "").getPropertyValue("ascii_cert") : null;
        return text != null
                && text.replaceAll("\\s", "").equals(Base64.getEncoder().encodeToString(certificate.getEncoded()));
    }

    private X509TrustManager authorities() throws GeneralSecurityException, IOException {
        List<String> files = new ArrayList<>(
                Stream.of(options.getSSLAuthorityFiles()).map(File::getPath).toList());
        if (options.trustDefaultSSLCertificateAuthority()) {
            SYSTEM_BUNDLES.stream().filter(HostFiles::exists).limit(1).forEach(files::add);
        }
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        for (String file : files) {
            byte[] bytes = HostFiles.read(file);
            if (bytes == null) {
                throw new CertificateException(file + " does not exist");
            }
            for (Certificate authority :
                    CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(bytes))) {
                store.setCertificateEntry(Integer.toString(store.size()), authority);
            }
        }
        if (store.size() == 0) {
            throw new CertificateException("no authority is known");
        }
        TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
        factory.init(store);
        return (X509TrustManager) factory.getTrustManagers()[0];
    }

    /** The alternative names, or the common name if there are none. */
    private static List<String> namesOf(X509Certificate certificate) throws CertificateException {
        List<String> names = new ArrayList<>();
        for (List<?> name : Objects.requireNonNullElse(certificate.getSubjectAlternativeNames(), List.<List<?>>of())) {
            if (name.get(0) instanceof Integer type && (type == DNS_NAME || type == IP_ADDRESS)) {
                names.add(String.valueOf(name.get(1)));
            }
        }
        Matcher common = Pattern.compile("(?:^|(?<!\\\\),)CN=([^,+\\\\]+)(?=,|$)")
                .matcher(certificate.getSubjectX500Principal().getName());
        return names.isEmpty() && common.find() ? List.of(common.group(1)) : names;
    }

    private boolean isHost(String name) {
        String host = url.getHost();
        if (host.contains(":") && name.contains(":")) {
            return InetAddress.ofLiteral(host).equals(InetAddress.ofLiteral(name));
        }
        return name.equalsIgnoreCase(host)
                || (name.startsWith("*.")
                        && host.indexOf('.') > 0
                        && !host.matches("[0-9.]+")
                        && name.substring(1).equalsIgnoreCase(host.substring(host.indexOf('.'))));
    }

    @Override
    public void checkClientTrusted(X509Certificate[] chain, String algorithm) throws CertificateException {
        throw new CertificateException("this is a client");
    }

    @Override
    public X509Certificate[] getAcceptedIssuers() {
        return new X509Certificate[0];
    }
}
