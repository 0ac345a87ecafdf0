package fsvs.internal.sync.manifest.source;

import fsvs.config.UrlSpec;
import fsvs.posix.Host;
import fsvs.posix.HostFiles;
import fsvs.tree.Cached;
import fsvs.tree.Failure;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertPathBuilderException;
import java.security.cert.Certificate;
import java.security.cert.CertificateException;
import java.security.cert.CertificateFactory;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import javax.net.ssl.HttpsURLConnection;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;

/** Requests to a web server. An HTTPS server must have a certificate that this machine or the runtime trusts. */
public final class WebClient {
    private static final int TIMEOUT_MILLIS = 60_000;

    /** Where Debian, Red Hat and SUSE keep the authorities that the administrator trusts. */
    private static final List<String> BUNDLES =
            List.of("/etc/ssl/certs/ca-certificates.crt", "/etc/pki/tls/certs/ca-bundle.crt", "/etc/ssl/ca-bundle.pem");

    private final Cached<SSLSocketFactory> sockets = new Cached<>(WebClient::trustingThisMachine);

    /** Whether an operand has the form {@code SCHEME://...}. */
    public static boolean isUrl(String operand) {
        return operand.contains("://") && operand.matches("(?s)[A-Za-z][A-Za-z0-9+.-]*://.*");
    }

    /** The URL in ASCII; it fails unless that is one to fetch from. */
    static URI checked(String url) {
        String shown = "\"" + UrlSpec.withoutPassword(url) + "\"";
        try {
            URI uri = new URI(new URI(url.replace(" ", "%20")).toASCIIString());
            if (!List.of("http", "https")
                    .contains(String.valueOf(uri.getScheme()).toLowerCase(Locale.ROOT))) {
                throw new Failure(
                        "Cannot fetch from " + shown + ": the source must be a directory or an http or https URL.");
            }
            if (uri.getHost() == null
                    || uri.getPort() > 0xffff
                    || uri.getRawUserInfo() != null
                    || uri.getRawQuery() != null
                    || uri.getRawFragment() != null) {
                throw new Failure("Cannot fetch from " + shown
                        + ": a mirror's URL has a host, a port and a path, and nothing else.");
            }
            return uri;
        } catch (URISyntaxException e) {
            throw new Failure(shown + " is not a URL: " + e.getReason() + ".", e);
        }
    }

    /** Passes the whole of one file, and returns what the reader makes of it. */
    public static <T> T read(String url, Function<InputStream, T> reader) {
        try (InputStream body = new WebClient().get(checked(url), Map.of()).getInputStream()) {
            return reader.apply(body);
        } catch (IOException e) {
            throw new Failure(described(url, e), e);
        }
    }

    /** The answer to a request, which has the status 200 or 206. An exception means that the server itself is out of reach. */
    HttpURLConnection get(URI url, Map<String, String> headers) throws IOException {
        HttpURLConnection connection = (HttpURLConnection) url.toURL().openConnection();
        if (connection instanceof HttpsURLConnection secure) {
            secure.setSSLSocketFactory(sockets.get());
        }
        connection.setConnectTimeout(TIMEOUT_MILLIS);
        connection.setReadTimeout(TIMEOUT_MILLIS);
        connection.setRequestProperty("User-Agent", "fsvs");
        connection.setRequestProperty("Accept", "*/*");
        connection.setRequestProperty("Accept-Encoding", "identity");
        headers.forEach(connection::setRequestProperty);
        int status = connection.getResponseCode();
        if (status != HttpURLConnection.HTTP_OK && status != HttpURLConnection.HTTP_PARTIAL) {
            String location = connection.getHeaderField("Location");
            connection.disconnect();
            throw new RangeSource.Unavailable("Cannot fetch " + url + ": the server answers with status " + status
                    + (location == null ? "" : " and points to " + location) + ".");
        }
        return connection;
    }

    static String described(String url, IOException e) {
        String cause = e instanceof UnknownHostException ? "the host is unknown" : e.getMessage();
        for (Throwable link = e; link != null; link = link.getCause()) {
            if (link instanceof CertPathBuilderException) {
                cause =
                        "the server's certificate is from no authority that this machine trusts. SSL_CERT_FILE can name one";
            }
        }
        return "Cannot fetch " + url + ": " + cause + ".";
    }

    private static SSLSocketFactory trustingThisMachine() {
        try {
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init((KeyStore) null);
            List<Certificate> authorities =
                    new ArrayList<>(List.of(((X509TrustManager) trust.getTrustManagers()[0]).getAcceptedIssuers()));
            String named = Host.environment().getOrDefault("SSL_CERT_FILE", "");
            Optional<String> bundle =
                    named.isEmpty() ? BUNDLES.stream().filter(HostFiles::exists).findFirst() : Optional.of(named);
            bundle.ifPresent(file -> authorities.addAll(certificatesIn(file)));
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(/* stream= */ null, /* password= */ null);
            for (int i = 0; i < authorities.size(); i++) {
                store.setCertificateEntry(Integer.toString(i), authorities.get(i));
            }
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(/* km= */ null, trust.getTrustManagers(), /* random= */ null);
            return context.getSocketFactory();
        } catch (GeneralSecurityException | IOException e) {
            throw new Failure("Cannot set up HTTPS: " + e.getMessage(), e);
        }
    }

    private static Collection<? extends Certificate> certificatesIn(String file) {
        byte[] bytes = HostFiles.read(file);
        if (bytes == null) {
            throw new Failure("The certificate file \"" + file + "\" does not exist.");
        }
        try {
            return CertificateFactory.getInstance("X.509").generateCertificates(new ByteArrayInputStream(bytes));
        } catch (CertificateException e) {
            throw new Failure("\"" + file + "\" holds no certificates in PEM form.", e);
        }
    }
}
