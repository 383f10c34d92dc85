package dev.granary.rpc.internal.service;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.hash.Hashing;
import com.google.common.primitives.Bytes;
import dev.granary.error.BadConfigurationException;
import dev.granary.error.BadInputException;
import dev.granary.internal.DurableFiles;
import dev.granary.rpc.internal.settings.RpcSettings;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.text.Normalizer;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import javax.crypto.Cipher;
import javax.crypto.SecretKeyFactory;
import javax.crypto.spec.GCMParameterSpec;
import javax.crypto.spec.PBEKeySpec;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** Hashes users' passwords, encrypts roles' passwords, and makes tokens. Thread-safe. */
public final class Secrets {
  private static final String HASH = "pbkdf2-sha256";
  private static final int SALT_BYTES = 16;
  private static final int HASH_BITS = 256;
  private static final int NONCE_BYTES = 12;
  private static final int TAG_BITS = 128;
  private static final int TOKEN_BYTES = 32;
  private static final int SHORTEST_PASSWORD = 8;
  private static final int LONGEST_PASSWORD = 1_000;

  private final RpcSettings settings;
  private final SecureRandom random = new SecureRandom();

  Secrets(RpcSettings settings) {
    this.settings = settings;
  }

  /** What is stored of a token or a link. They are too random to need a slow hash. */
  public static String digest(String token) {
    return Hashing.sha256().hashString(token, UTF_8).toString();
  }

  public static boolean hasExpired(@Nullable String expires) {
    return expires != null && !Instant.now().isBefore(Instant.parse(expires));
  }

  public String newToken() {
    return Base64.getUrlEncoder().withoutPadding().encodeToString(randomBytes(TOKEN_BYTES));
  }

  public String hash(String password) {
    if (password.length() < SHORTEST_PASSWORD || password.length() > LONGEST_PASSWORD) {
      throw new BadInputException(
          "Give a password of %s to %s characters.".formatted(SHORTEST_PASSWORD, LONGEST_PASSWORD));
    }
    return hash(password, randomBytes(SALT_BYTES), settings.passwordIterations());
  }

  /** Takes as long without a hash, so that the time doesn't tell which users exist. */
  public boolean matches(String password, @Nullable String hash) {
    if (hash == null) {
      hash(password, new byte[SALT_BYTES], settings.passwordIterations());
      return false;
    }
    List<String> parts = Splitter.on('$').splitToList(hash);
    String again =
        hash(password, Base64.getDecoder().decode(parts.get(2)), Integer.parseInt(parts.get(1)));
    return MessageDigest.isEqual(again.getBytes(UTF_8), hash.getBytes(UTF_8));
  }

  /**
   * The context is authenticated with it, so a password that is copied to another row does not
   * open.
   */
  public String seal(String password, String context) {
    byte[] nonce = randomBytes(NONCE_BYTES);
    try {
      return base64(
          Bytes.concat(
              nonce,
              cipher(Cipher.ENCRYPT_MODE, nonce, context).doFinal(password.getBytes(UTF_8))));
    } catch (GeneralSecurityException missing) {
      throw new IllegalStateException(missing);
    }
  }

  public String open(String sealed, String context) {
    try {
      byte[] bytes = Base64.getDecoder().decode(sealed);
      return new String(
          cipher(Cipher.DECRYPT_MODE, Arrays.copyOf(bytes, NONCE_BYTES), context)
              .doFinal(bytes, NONCE_BYTES, bytes.length - NONCE_BYTES),
          UTF_8);
    } catch (GeneralSecurityException | IllegalArgumentException otherKey) {
      throw new BadConfigurationException(
          "The role's password was not encrypted with this metadata-rpc.key or key-file. Restore"
              + " the key, or map the role again.");
    }
  }

  public byte[] randomBytes(int count) {
    byte[] bytes = new byte[count];
    random.nextBytes(bytes);
    return bytes;
  }

  /** Makes a file that only its owner can read, unless it exists. */
  static void createPrivately(Path file, String content) {
    if (Files.exists(file)) {
      return;
    }
    try {
      // A temporary file is private from the start, and a link to it appears whole or not at all.
      Path draft =
          Files.createTempFile(Files.createDirectories(file.resolveSibling("")), ".granary", "");
      try {
        DurableFiles.publishOnce(Files.writeString(draft, content), file);
      } finally {
        Files.deleteIfExists(draft);
      }
    } catch (IOException failure) {
      throw DurableFiles.translate("make " + file, failure);
    }
  }

  private Cipher cipher(int mode, byte[] nonce, String context) throws GeneralSecurityException {
    Cipher cipher = Cipher.getInstance("AES/GCM/NoPadding");
    byte[] key =
        Base64.getDecoder()
            .decode(settings.key().orElseGet(() -> keyInFile(mode == Cipher.ENCRYPT_MODE)));
    cipher.init(mode, new SecretKeySpec(key, "AES"), new GCMParameterSpec(TAG_BITS, nonce));
    cipher.updateAAD(context.getBytes(UTF_8));
    return cipher;
  }

  private String keyInFile(boolean create) {
    Path file = settings.keyFile();
    if (create) {
      createPrivately(file, base64(randomBytes(RpcSettings.KEY_BYTES)) + "\n");
    }
    try {
      String key =
          Files.exists(file) ? Files.readString(file, StandardCharsets.ISO_8859_1).strip() : "";
      if (!RpcSettings.isKey(key)) {
        throw new BadConfigurationException(
            "The file that metadata-rpc.key-file names is missing, or holds no key of 32 bytes in"
                + " base64. Restore it, or remove it and map the roles again.");
      }
      return key;
    } catch (IOException failure) {
      throw DurableFiles.translate("read metadata-rpc.key-file", failure);
    }
  }

  private static String hash(String password, byte[] salt, int iterations) {
    try {
      PBEKeySpec key =
          new PBEKeySpec(
              Normalizer.normalize(password, Normalizer.Form.NFC).toCharArray(),
              salt,
              iterations,
              HASH_BITS);
      return String.join(
          "$",
          HASH,
          Integer.toString(iterations),
          base64(salt),
          base64(
              SecretKeyFactory.getInstance("PBKDF2WithHmacSHA256")
                  .generateSecret(key)
                  .getEncoded()));
    } catch (GeneralSecurityException missing) {
      throw new IllegalStateException(missing);
    }
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }
}
