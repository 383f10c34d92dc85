package dev.granary.versioned.internal.settings;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigUtil;
import dev.granary.error.BadInputException;
import dev.granary.spi.Settings;
import dev.granary.sql.internal.postgres.server.PostgresSettings;
import dev.granary.versioned.internal.meta.History;
import java.util.HashMap;
import java.util.Map;

/** One store's checked settings. Passwords are by {@code user@host:port}. */
public record VersionedSettings(
    PostgresSettings postgres, String repository, String author, Map<String, String> passwords) {
  private static final String REPOSITORY = "versioned.repository";
  private static final String AUTHOR = "versioned.author";

  /** Reads what is below {@code granary}. */
  public static VersionedSettings read(Config config) {
    String repository = config.getString(REPOSITORY);
    try {
      History.checkName(repository);
    } catch (BadInputException wrong) {
      throw Settings.invalid(config, REPOSITORY, String.valueOf(wrong.getMessage()));
    }
    Map<String, String> passwords = new HashMap<>();
    for (String login : config.getObject("versioned.passwords").keySet()) {
      passwords.put(login, config.getString(ConfigUtil.joinPath("versioned", "passwords", login)));
    }
    return new VersionedSettings(
        PostgresSettings.read(config),
        repository,
        config.hasPath(AUTHOR) ? config.getString(AUTHOR) : System.getProperty("user.name"),
        passwords);
  }

  @Override
  public String toString() {
    return "VersionedSettings[" + repository + "]";
  }
}
