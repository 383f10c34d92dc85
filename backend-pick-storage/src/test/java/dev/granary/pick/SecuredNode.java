package dev.granary.pick;

import static org.assertj.core.api.Assertions.assertThat;

import dev.granary.fixtures.ScratchNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Base64;
import java.util.Map;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.PBEKeySpec;

/** A node with TLS, logins, and little room for bulk requests. */
final class SecuredNode {
  static final String USER = "granary";
  static final String PASSWORD = "a sécret: of its own";

  private static final String STORE_PASSWORD = "changeit";

  final ScratchNode node =
      new ScratchNode(
          Map.of(
              "xpack.security.enabled",
              "true",
              "xpack.security.http.ssl.enabled",
              "true",
              "xpack.security.http.ssl.key",
              "node.key",
              "xpack.security.http.ssl.certificate",
              "node.pem",
              "indexing_pressure.memory.limit",
              "1mb"),
          ScratchNode.QUICK);

  SecuredNode() throws IOException, GeneralSecurityException, InterruptedException {
    Path config = Files.createDirectories(node.config());
    Path file = config.resolve("node.p12");
    assertThat(
            new ProcessBuilder(
                    Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                    "-genkeypair",
                    "-alias",
                    "node",
                    "-keyalg",
                    "EC",
                    "-dname",
                    "CN=node",
                    "-ext",
                    "san=ip:127.0.0.1",
                    "-keystore",
                    file.toString(),
                    "-storepass",
                    STORE_PASSWORD)
                .start()
                .waitFor())
        .isZero();
    KeyStore keys = KeyStore.getInstance(file.toFile(), STORE_PASSWORD.toCharArray());
    writePem(
        "node.key", "PRIVATE KEY", keys.getKey("node", STORE_PASSWORD.toCharArray()).getEncoded());
    writePem("node.pem", "CERTIFICATE", keys.getCertificate("node").getEncoded());
    Files.writeString(config.resolve("users"), USER + ":" + hash(PASSWORD) + "\n");
    Files.writeString(config.resolve("users_roles"), "application:" + USER + "\n");
    // The index privileges are those that the manual lists.
    Files.writeString(
        config.resolve("roles.yml"),
"""
application:
  indices:
    - names: ["allowed", "allowed-*"]
      privileges: [manage, read, write]
""");
    node.start();
  }

  String url() {
    return "https://127.0.0.1:" + node.port();
  }

  String certificate() {
    return node.config().resolve("node.pem").toString();
  }

  private void writePem(String name, String kind, byte[] content) throws IOException {
    Files.writeString(
        node.config().resolve(name),
        "-----BEGIN %1$s-----\n%2$s\n-----END %1$s-----\n"
            .formatted(kind, Base64.getMimeEncoder(64, new byte[] {'\n'}).encodeToString(content)));
  }

  private static String hash(String password) throws GeneralSecurityException {
    byte[] salt = new byte[32];
    byte[] hash =
        SecretKeyFactory.getInstance("PBKDF2withHMACSHA512")
            .generateSecret(new PBEKeySpec(password.toCharArray(), salt, 1_000, 256))
            .getEncoded();
    return "{PBKDF2}1000$"
        + Base64.getEncoder().encodeToString(salt)
        + "$"
        + Base64.getEncoder().encodeToString(hash);
  }
}
