package dev.steer.agent.console;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Lets a client of the API trust an authority that the system does not know. */
public final class TrustedAuthority {
  private static final int MAX_BYTES = 4 << 20;
  private static final Pattern CERTIFICATE =
      Pattern.compile("-----BEGIN CERTIFICATE-----([^-]*+)-----END");

  private TrustedAuthority() {}

  /** Trusts the certificates in a PEM file, and no others. A failure is written for the user. */
  public static SSLContext in(Path file) throws IOException {
    if (!Files.isReadable(file) || Files.isDirectory(file)) {
      throw new IOException("cannot read the certificates in " + file);
    }
    try (InputStream in = Files.newInputStream(file)) {
      // PEM is ASCII, so dropping zeros makes UTF-16 readable too.
      Matcher block =
          CERTIFICATE.matcher(new String(in.readNBytes(MAX_BYTES), ISO_8859_1).replace("\0", ""));
      KeyStore trusted = KeyStore.getInstance(KeyStore.getDefaultType());
      trusted.load(null, null);
      while (block.find()) {
        byte[] encoded = Base64.getMimeDecoder().decode(block.group(1));
        trusted.setCertificateEntry(
            "at " + block.start(),
            CertificateFactory.getInstance("X.509")
                .generateCertificate(new ByteArrayInputStream(encoded)));
      }
      if (trusted.size() == 0) {
        throw new IOException(file + " holds no certificate; it must be PEM (BEGIN CERTIFICATE)");
      }
      TrustManagerFactory managers =
          TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
      managers.init(trusted);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, managers.getTrustManagers(), null);
      return context;
    } catch (GeneralSecurityException | IllegalArgumentException e) {
      throw new IOException(file + " holds a damaged certificate", e);
    }
  }
}
